"""A supervisor on a simulated cell in virtual time, which a test can crash and start again."""

import asyncio
import tempfile
from contextlib import closing, suppress
from datetime import timedelta
from functools import cache, partial, wraps
from pathlib import Path
from unittest.mock import patch

import pytest
from sqlalchemy import func, update

from drivers.simulated.virtual_time import VirtualClock, run_virtually
from planner import Options
from supervisor.cell.file import sicp
from supervisor.cell.treatment import Treatment
from supervisor.hardware import new_world, simulated_hardware
from supervisor.replanning.solver import instant_plan
from supervisor.service import Supervisor
from supervisor.simulation.simulated_operator import follow_loading
from supervisor.state.cell_events import CellStopped
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.decisions import verification
from supervisor.state.sample import Registration
from supervisor.store import schema
from supervisor.store.backup import back_up
from supervisor.store.database import FILE_NAME, Database
from supervisor.store.restore import restore
from supervisor.store.startup import resume

DAY = 86_400


def _type(code, bottle, lane, urgency=1, **tasks):
    return Treatment(code=code, bottle=bottle, lane=lane, urgency=urgency, **tasks)


TYPES = {
    treatment.code: treatment
    for treatment in (
        _type("acid", "PLT100", 8, 0, matrix="ACIDE", pump_s=460),
        _type("both", "PLT250", 7, 0, matrix="ACIDE", pump_s=460, density_s=360),
        _type("water", "PLT100", 6, matrix="EAU PROPRE", pump=2, pump_s=360),
        _type("big", "PLT500", 5, 2, matrix="EAU PROPRE", pump_s=360, density_s=360),
        _type("brine", "PLT100", 4, matrix="SAUMURE", cool_s=1200, pump_s=600),
        _type("dense", "PLT1000", 3, density_s=360),
        _type("cold", "PLT500", 2, 2, cool_s=1200),
    )
}


class QuickSolver:
    """Instant plans in this process, and rounds that find nothing better."""

    async def instant(self, problem, options, hint):
        return instant_plan(problem, options, hint)

    async def improve(self, problem, options, hint, frozen):
        return instant_plan(problem, options, hint)

    def close(self):
        pass


@cache
def _empty_database():
    with tempfile.TemporaryDirectory() as folder:
        Database(Path(folder)).close()
        return (Path(folder) / FILE_NAME).read_bytes()


def quick_database(folder):
    """Already migrated, and not waiting for the disk: no test here cuts the power."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / FILE_NAME).exists():
        (folder / FILE_NAME).write_bytes(_empty_database())
    database = Database(folder)
    with closing(database._writer.raw_connection()) as connection:
        connection.execute("PRAGMA synchronous = OFF")
    return database


class Rig:
    def __init__(
        self,
        folder: Path,
        *,
        jitter=0.0,
        seed=0,
        options=None,
        solver=QuickSolver,
        cell=None,
        types=TYPES,
    ):
        self.cell = cell or sicp()
        self.types = types
        self.folder = folder
        self.clock = VirtualClock()
        self.world = new_world(self.cell, self.clock, jitter=jitter, seed=seed)
        self.options = options or Options()
        self.solver = solver
        self.database = quick_database(folder)
        self.entries = []
        self.watchers = []
        """Like the journal's listeners, but across restarts."""
        self.ids = []
        self.running = None

    async def __aenter__(self):
        await self.boot()
        await self.supervisor.save_types(list(self.types.values()), "test")
        return self

    async def __aexit__(self, *_):
        try:
            await self.crash()
        finally:
            self.database.close()

    @property
    def state(self):
        return self.supervisor.state

    def hardware(self):
        return simulated_hardware(self.world)

    async def boot(self):
        """Nothing is carried over from the last supervisor but the store and the world."""
        self.journal = await resume(self.cell, self.database, self.clock, simulated=True)
        self.journal.listeners.append(self.follow)
        self.supervisor = Supervisor(
            self.cell, self.journal, self.hardware(), self.solver(), self.options
        )
        self.running = asyncio.create_task(self.supervisor.run())

    async def crash(self):
        self.running.cancel()
        with suppress(asyncio.CancelledError):
            await self.running
        async with self.journal.writing:
            pass

    async def restart(self, after=0):
        await self.crash()
        await self.clock.sleep(after)
        await self.boot()

    async def cut_power(self, seconds):
        """The computer boots anew, and only the wall clock shows for how long it was off."""
        await self.crash()
        self.step_clock(seconds)
        former_boot = func.json_set(schema.cell.c.clocks, "$.boot", "former")
        await self.database.write(
            lambda c: c.execute(update(schema.cell).values(clocks=former_boot))
        )
        with patch("supervisor.store.clocks.time", monotonic=lambda: 0.0):
            await self.boot()
        await self.journal.record(CellStopped("restart"))  # Stores the true uptime again.

    def step_clock(self, seconds):
        self.clock._first_date += timedelta(seconds=seconds)

    def back_up(self):
        return back_up(self.database.path, self.folder / "backups")

    async def restore(self, backup):
        await self.crash()
        self.database.close()
        restore(backup, self.folder)
        self.database = quick_database(self.folder)
        await self.boot()

    async def register(self, *types, load=True):
        """Samples are named by type and number: `acid1`. Those that fit are loaded."""
        rows = {}
        taken = {spot.position for spot in self.state.taken if spot.station == self.cell.rack.name}
        for code in types:
            fitting = self.cell.rack.positions_for(self.types[code].volume)
            free = [n for n in fitting if n not in taken]
            position = free[0] if free and load else None
            taken.add(position)
            number = len(self.ids) + len(rows) + 1
            rows[number] = Registration(f"{code}{number}", code, position)
        await self.supervisor.register(rows, "test")
        self.ids += [asked.id for asked in rows.values()]
        return [asked.id for asked in rows.values()]

    async def act(self, action, **arguments):
        return await self.supervisor.act(partial(action, **arguments), "test")

    async def start(self):
        await self.supervisor.start("test")

    async def cancel(self, sample_id):
        await self.act(sample_actions.cancel, sample_id=sample_id, reason="not needed")

    async def disable(self, station):
        await self.act(cell_actions.disable_station, cell=self.cell, station=station, reason="")

    async def enable(self, station):
        await self.act(cell_actions.enable_station, cell=self.cell, station=station)

    async def confirm_stopped(self, station):
        await self.act(verification.confirm_stopped, cell=self.cell, station=station)

    async def verify(self):
        await self.act(verification.verify)

    async def resolve(self, found):
        await self.act(cell_actions.resolve, cell=self.cell, found=found)

    def look(self):
        """Where the bottle of the move in doubt really is."""
        move = self.state.move
        where = self.world.find(move.sample)
        return {
            "gripper": "gripper",
            (move.source.station, move.source.position): "source",
            (move.target.station, move.target.position): "target",
        }[where]

    async def recover(self):
        """What an operator does with a cell that has stopped."""
        if self.state.move and self.state.move.in_doubt:
            await self.resolve(self.look())
        await self.start()

    async def until(self, holds, within=DAY):
        waiting = asyncio.ensure_future(self.journal.until(holds))
        await asyncio.wait([waiting, self.running], timeout=within, return_when="FIRST_COMPLETED")
        if self.running.done():
            self.running.result()
        assert not waiting.cancel(), f"still waiting after {within} s: {self.describe()}"

    async def until_task(self, sample_id, task):
        await self.until(lambda s: (work := s.samples[sample_id].work) and work.task == task)

    async def finish(self):
        await self.until(lambda state: all(s.has_ended for s in state.samples.values()))

    async def sample(self, sample_id):
        return await self.supervisor.find(sample_id)

    def events(self, kind):
        return [entry.event for entry in self.entries if isinstance(entry.event, kind)]

    def alarms(self):
        return [(alarm.kind, alarm.subject) for alarm in self.state.alarms]

    def describe(self):
        samples = [(s.id, s.at, s.todo, s.work, s.ending) for s in self.state.samples.values()]
        return f"{self.state.mode} {self.state.alarms} {samples} {self.supervisor.agenda.legs[:3]}"

    async def assert_done(self, *ids):
        """Each had every step once, and stands in its own lane under its own cap."""
        for sample_id in ids or self.ids:
            sample, bottle = await self.sample(sample_id), self.world.bottles[sample_id]
            assert sample.state == "done", sample
            assert bottle.treated
            steps = sample.treatment.all_steps
            measuring = [step.task for step in steps if self.cell.tasks[step.task].result]
            assert sorted(m.task for m in sample.measurements) == sorted(measuring)
            for measurement in filter(lambda m: m.valid, sample.measurements):
                assert measurement.value == pytest.approx(bottle.values[measurement.task])
            self.assert_closed_at(sample_id, self.cell.exit.name, sample.treatment.lane)

    def assert_closed_at(self, sample_id, station, position):
        assert self.world.damage == []
        assert self.world.find(sample_id) == (station, position)
        assert self.world.bottles[sample_id].cap == sample_id

    def time_at(self, station, sample_id):
        times = [
            event["time"]
            for event in self.world.log
            if (event["station"], event["bottle"]) == (station, sample_id)
        ]
        return round(times[-1] - times[0], 3) if times else 0

    def follow(self, entry):
        self.entries.append(entry)
        follow_loading(self.world, self.journal.state, entry.event)
        for watcher in self.watchers:
            watcher(entry)


def in_virtual_time(test):
    @wraps(test)
    def run(*arguments, **named):
        run_virtually(test(*arguments, **named))

    return run
