"""The report against the physical model's log, which the supervisor never sees."""

import random
import shutil
from collections import Counter, defaultdict
from datetime import UTC, date, datetime, timedelta
from functools import partial
from statistics import fmean

import pytest

from drivers.clock import Clock
from supervisor.cell.file import sicp
from supervisor.report.making import Asked, make_report
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.sample import Registration
from supervisor.store import schema
from supervisor.store.database import FILE_NAME, Database
from supervisor.store.past_faults import as_faults
from supervisor.store.runs import fill_runs
from tests.supervisor.files.test_worklists import BRUSSELS
from tests.supervisor.kept_store import STORES
from tests.supervisor.rig import DAY, TYPES, Rig, in_virtual_time

# Half past midnight in Brussels, where it is a day later than in UTC. The clocks change that week.
START = datetime(2026, 3, 24, 23, 30, tzinfo=UTC)
CELL = sicp().model_copy(update={"lab": BRUSSELS})


@pytest.fixture(autouse=True)
def _fixed_start(monkeypatch):
    monkeypatch.setattr(Clock, "wall", lambda _: START)


def report(rig, **period):
    standing = as_faults(rig.state.alarms, rig.clock.wall())
    asked = Asked(rig.cell, standing_faults=standing, **period)
    return rig.database.read_now(partial(make_report, asked=asked))


class Seen:
    """What the physical model has logged, summed."""

    def __init__(self, log):
        self.turnaround, self.held, self.worked = {}, Counter(), Counter()
        self.moves, self.carried, self.open_waits, self.spans = 0, 0, [], []
        by_bottle = defaultdict(list)
        for event in log:
            by_bottle[event["bottle"]].append(event)
        for bottle, events in by_bottle.items():
            self._follow(bottle, events)

    def _follow(self, bottle, events):
        last, is_open = {}, False
        for event in events:
            kind, time, station = event["event"], event["time"], event["station"]
            if kind == "pick" and "place" in last:
                self.held[station] += time - last["place"]
                self.open_waits += [time - last["done"]] if is_open else []
            elif kind == "place":
                self.moves, self.carried = self.moves + 1, self.carried + time - last["pick"]
            elif kind == "done":
                self.worked[station] += time - last["start"]
                is_open = {"uncap": True, "recap": False}.get(event["action"], is_open)
            last[kind] = time
        self.turnaround[bottle] = last["place"] - last["load"]
        self.spans.append((next(e["time"] for e in events if e["event"] == "pick"), last["place"]))


@in_virtual_time
async def test_a_week_agrees_with_the_physical_models_log(tmp_path):
    chance = random.Random(465)
    async with Rig(tmp_path, cell=CELL, jitter=0.1) as rig:
        for day in range(7):
            await rig.restart(after=day * DAY - rig.clock.now())
            await rig.register(*chance.sample(sorted(TYPES), 5), "both")
            await rig.start()
            await rig.finish()
            await rig.crash()
        week = report(rig)
        second_day = report(rig, since=START + timedelta(1), before=START + timedelta(2))
    seen, close = Seen(rig.world.log), partial(pytest.approx, abs=0.01)
    assert (week.done, week.failed, second_day.done) == (len(seen.turnaround), 0, 6)
    assert [(d.day, d.done) for d in week.days] == [(date(2026, 3, 25 + n), 6) for n in range(7)]
    assert week.turnaround_mean == close(fmean(seen.turnaround.values()))
    assert week.turnaround_max == close(max(seen.turnaround.values()))
    for group in week.by_urgency:
        times = [
            seconds
            for bottle, seconds in seen.turnaround.items()
            if TYPES[bottle.rstrip("0123456789")].urgency == group.urgency
        ]
        assert (group.done, group.turnaround_mean) == (len(times), close(fmean(times)))
    assert (week.arm.moves, week.arm.loaded_seconds) == (seen.moves, close(seen.carried))
    assert {s.station: s.held_seconds for s in week.stations if s.bottles} == close(seen.held)
    machines = {s.station: s.task_seconds for s in week.stations if s.station in seen.worked}
    assert machines == close(seen.worked)
    assert week.bottleneck == seen.worked.most_common(1)[0][0]
    waits = week.open_waits
    assert (waits.count, waits.seconds, waits.longest) == close(
        (len(seen.open_waits), sum(seen.open_waits), max(seen.open_waits))
    )
    working = {second for start, end in seen.spans for second in range(round(start), round(end))}
    assert week.working_seconds == pytest.approx(len(working), abs=10)


@in_virtual_time
async def test_faults_that_overlap_lose_their_time_once_and_only_within_the_range(tmp_path):
    async with Rig(tmp_path, cell=CELL) as rig:
        await rig.register("acid", "dense", "cold")
        await rig.cancel("cold3")
        rig.world.faults.fail_job("pump1")
        await rig.start()
        await rig.until(lambda state: state.alarm("task_failed", "pump1"))
        began = rig.clock.wall()
        rig.world.faults.fail_arm(call="check")
        await rig.until(lambda state: state.alarm("arm_fault"))
        await rig.clock.sleep(300)
        assert report(rig).faults.seconds == (rig.clock.wall() - began).total_seconds()
        await rig.recover()
        await rig.clock.sleep(100)
        await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="fail")
        await rig.until(lambda state: not state.alarm("task_failed", "pump1"))
        lost = (rig.clock.wall() - began).total_seconds()
        await rig.finish()
        whole, first_minute = report(rig), report(rig, before=began + timedelta(minutes=1))
    assert (whole.done, whole.failed, whole.cancelled) == (1, 1, 1)
    assert (whole.faults.count, whole.faults.seconds) == (2, pytest.approx(lost, abs=0.01))
    assert [(cause.kind, round(cause.seconds)) for cause in whole.faults.causes] == [
        ("task_failed", round(lost)),
        ("arm_fault", 300),
    ]
    assert first_minute.faults.seconds == 60


@in_virtual_time
async def test_a_sample_is_late_if_it_ends_after_it_is_due_and_was_not_cancelled(tmp_path):
    dues = {"late": 1, "timely": DAY, "cancelled": 1}
    flow = [
        Registration(name, "dense", position, due=START + timedelta(seconds=seconds))
        for position, (name, seconds) in enumerate(dues.items(), start=41)
    ]
    async with Rig(tmp_path, cell=CELL) as rig:
        await rig.supervisor.register(dict(enumerate(flow)), "test")
        await rig.clock.sleep(10)
        await rig.cancel("cancelled")
        await rig.start()
        await rig.finish()
        found = report(rig)
    assert (found.done, found.cancelled, found.late, found.by_urgency[0].late) == (2, 1, 1, 1)


@in_virtual_time
async def test_the_empty_arm_travels_between_one_bottle_and_the_next(tmp_path):
    async with Rig(tmp_path, cell=CELL) as rig:
        await rig.start()
        for _ in range(2):
            await rig.register("dense")
            await rig.finish()
        assert report(rig).arm.empty_seconds == CELL.empty_seconds["exit", "rack"]


@in_virtual_time
async def test_an_upgrade_gives_the_figures_that_would_have_been_kept(tmp_path):
    def refill(connection):
        for table in (schema.runs, schema.run_moves):
            connection.execute(table.delete())
        fill_runs(connection)

    async with Rig(tmp_path, cell=CELL) as rig:
        await rig.register("both", "brine")
        await rig.start()
        await rig.finish()
        kept = report(rig)
        await rig.database.write(refill)
        assert report(rig) == kept


def test_the_samples_of_the_first_release_are_reported(tmp_path):
    shutil.copy(STORES / "1.0.0.db", tmp_path / FILE_NAME)
    with Database(tmp_path) as database:
        states = database.read_now(
            lambda c: [row.state for row in c.execute(schema.samples.select())]
        )
        found = database.read_now(partial(make_report, asked=Asked(CELL)))
    assert found.done == states.count("done") > 0
    assert found.arm.moves > 0
