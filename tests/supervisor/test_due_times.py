"""Due times: where they come from, that they are kept, and that lateness is announced."""

import asyncio
import random
from dataclasses import replace
from datetime import timedelta

import pytest

import planner
from planner import GreedyOrder, Method, Urgency
from supervisor.api.views.sample import summary
from supervisor.api.views.snapshot import Snapshot
from supervisor.cell.file import sicp
from supervisor.cell.problem import flow_problem
from supervisor.files.treatments import read_treatments, write_treatments
from supervisor.files.worklists import read_worklist
from supervisor.state.cell_events import AlarmAcknowledged, AlarmRaised
from supervisor.state.due_events import SampleInTime, SampleLate
from supervisor.state.sample import Registration
from tests.supervisor.rig import TYPES, QuickSolver, Rig, in_virtual_time

LIVE = sicp().planning.options


def due_in(code, seconds, name=None):
    return TYPES[code].model_copy(update={"response_s": seconds, "code": name or code})


def types(*treatments):
    return TYPES | {treatment.code: treatment for treatment in treatments}


def late_alarms(rig):
    return [alarm.message for alarm in rig.events(AlarmRaised) if alarm.kind == "late"]


async def shown(rig, sample_id):
    return summary(await rig.sample(sample_id), Snapshot(rig.supervisor))


class Searching(QuickSolver):
    """Its first round goes on until none is late, however busy the computer. No other searches."""

    budgets = 0.5, 1, 2, 4, 8, 16

    async def improve(self, problem, options, hint, frozen):
        await asyncio.sleep(options.seconds)
        plan = planner.first_plan(problem, options, hint)
        for seed, seconds in enumerate(self.budgets):
            if planner.check(problem, plan.moves).lateness:
                longer = replace(options, seconds=seconds, seed=seed)
                plan = planner.solve(problem, longer, plan.legs, frozen=frozen)
        self.budgets = ()
        return plan


def test_a_response_time_survives_a_table_and_an_empty_one_is_not_due():
    table = [due_in("acid", 5400), due_in("water", 0), TYPES["dense"]]
    assert read_treatments(write_treatments(table).encode(), sicp()) == table
    assert "response_s" not in write_treatments(TYPES.values())


def test_a_table_that_is_planned_offline_keeps_its_response_times():
    problem = flow_problem(sicp(), [due_in("acid", 5), due_in("water", None)])
    assert [sample.due for sample in problem.samples] == [5, None]


def test_a_worklist_may_give_a_due_time():
    rows = read_worklist("id;type;Échéance\na;26;2026-03-05T11:00+01:00\nb;26;\n".encode())
    assert [row.due and row.due.isoformat() for row in rows] == ["2026-03-05T11:00:00+01:00", None]


@in_virtual_time
async def test_a_registration_overrides_the_response_time(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("acid", 900))) as rig:
        now, tomorrow = rig.clock.wall(), rig.clock.wall() + timedelta(days=1)
        rows = (
            Registration("a", "acid"),
            Registration("b", "acid", due=tomorrow),
            Registration("c", "water"),
        )
        await rig.supervisor.register(dict(enumerate(rows)), "test")
        dues = [(await shown(rig, name)).due for name in "abc"]
        assert dues == [now + timedelta(seconds=900), tomorrow, None]


@pytest.mark.parametrize("seed", range(4))
@in_virtual_time
async def test_due_times_that_a_known_plan_keeps_are_kept(tmp_path, seed):
    """That plan takes the samples in a random order, which no goal would choose."""
    codes = random.Random(seed).choices(["acid", "both", "water", "dense", "big"], k=6)
    flow = [due_in(code, None, f"{code}-{n}-") for n, code in enumerate(codes)]
    known = replace(LIVE, order=GreedyOrder.RANDOM, seed=seed, urgency=Urgency.IGNORE)
    plan = planner.solve(flow_problem(sicp(), flow), replace(known, method=Method.GREEDY))
    ends = {move.sample: move.end for move in plan.moves}
    flow = [t.model_copy(update={"response_s": ends[t.code] + 10}) for t in flow]
    options = replace(LIVE, seconds=2)
    async with Rig(tmp_path, options=options, types=types(*flow), solver=Searching) as rig:
        await rig.register(*(t.code for t in flow))
        await rig.start()
        await rig.finish()
        assert [name for name in rig.ids if (await shown(rig, name)).late] == []


@in_virtual_time
async def test_a_sample_that_cannot_be_in_time_is_announced_at_once_and_only_once(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("brine", 600))) as rig:
        await rig.register("brine", "acid")
        await rig.until(lambda state: state.alarms, within=3)
        assert [(await shown(rig, name)).late for name in rig.ids] == [True, False]
        await rig.journal.record(AlarmAcknowledged(rig.state.alarms[0].id))
        await rig.restart()
        await rig.start()
        await rig.finish()
        reason = "its treatment takes longer than it was given"
        assert late_alarms(rig) == [f"brine1 is expected 24 min after it is due: {reason}"]
        assert (await shown(rig, "brine1")).late


@in_virtual_time
async def test_a_queue_is_named_long_before_the_sample_is_due(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("acid", 1500))) as rig:
        await rig.register("acid", "acid", "acid")
        await rig.start()
        await rig.until(lambda state: state.alarms, within=20)
        await rig.finish()
        (late,) = rig.events(SampleLate)
        assert late.reason == "it has to wait for pump1, which other samples need too"
        assert [name for name in rig.ids if (await shown(rig, name)).late] == [late.sample]
        ended = (await rig.sample(late.sample)).ended_at
        assert abs(ended - late.expected_end) < timedelta(seconds=5)


@in_virtual_time
async def test_a_pause_makes_a_sample_late_when_the_forecast_says_so(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("acid", 1605))) as rig:
        await rig.register("acid")  # It takes 605 s.
        await rig.until(lambda state: state.alarms)
        assert 1000 <= rig.clock.now() <= 1050
        assert rig.events(SampleLate)[0].reason == "the cell is paused"


@in_virtual_time
async def test_a_held_sample_is_announced_with_what_holds_it(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("acid", 1000))) as rig:
        await rig.disable("pump1")
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.alarm("late", "acid1"), within=600)
        assert "pump1 is out of service" in late_alarms(rig)[0]
        assert (await shown(rig, "acid1")).late


@in_virtual_time
async def test_an_announcement_is_taken_back_when_the_sample_is_in_time_again(tmp_path):
    async with Rig(tmp_path, options=LIVE, types=types(due_in("acid", 1600))) as rig:
        ids = await rig.register("acid", "acid", "acid")
        await rig.until(lambda state: state.alarms, within=20)
        late = rig.state.alarms[0].subject
        await rig.cancel(next(name for name in ids if name != late))
        await rig.until(lambda state: not state.alarm("late", late), within=20)
        assert rig.events(SampleInTime) == [SampleInTime(late)]
        assert not (await shown(rig, late)).late
