"""Flows carried out in virtual time, with an operator who keeps the rack loaded."""

import asyncio
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import planner
from drivers.simulated.virtual_time import VirtualClock, run_virtually
from planner import Leg, Options, Plan, Problem, ProblemError
from supervisor.cell.config import Cell
from supervisor.cell.problem import flow_problem
from supervisor.cell.stations import Decapper
from supervisor.cell.treatment import Treatment
from supervisor.errors import InputError
from supervisor.hardware import new_world, simulated_hardware
from supervisor.replanning.solver import ChildSolver, instant_plan
from supervisor.service import Supervisor
from supervisor.simulation.record import Recorder, Report, moves_seen
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.state.decisions.registration import load
from supervisor.state.sample import Registration
from supervisor.store.database import Database
from supervisor.store.startup import resume

OPERATOR = "simulated operator"
Flow = Sequence[Treatment]
NamedFlow = dict[str, Treatment]


class ChargedSolver(ChildSolver):
    """Virtual time stands still while a round runs, so its wall time is added afterwards."""

    async def instant(self, problem: Problem, options: Options, hint: Sequence[Leg]) -> Plan:
        return instant_plan(problem, options, hint)

    async def improve(
        self, problem: Problem, options: Options, hint: Sequence[Leg], frozen: int
    ) -> Plan:
        plan = await super().improve(problem, options, hint, frozen)
        await asyncio.sleep(math.ceil(options.seconds))
        return plan


def simulate(
    cell: Cell,
    flows: Sequence[Flow],
    options: Options,
    *,
    jitter: float = 0.0,
    arrivals: Sequence[int] | None = None,
    actual: Cell | None = None,
    on_end: Callable[[], None] = lambda: None,
) -> Report:
    """Each flow arrives unannounced at its time, or all at once.

    The physical model takes its times from `actual`. `on_end` is called as each sample ends.
    """

    async def day(database: Database) -> Report:
        clock = VirtualClock()
        world = new_world(timed, clock, jitter=jitter, seed=options.seed)
        for name, slowness in _slowness(cell, timed).items():
            world.faults.slow(name, slowness)
        journal = await resume(cell, database, clock, simulated=True)
        supervisor = Supervisor(
            cell, journal, simulated_hardware(world), ChargedSolver(in_spare_time=False), options
        )
        SimulatedOperator(journal, world)
        report = Report(damage=world.damage)
        Recorder(supervisor, report, on_end)
        async with asyncio.TaskGroup() as tasks:
            running = tasks.create_task(supervisor.run())
            loading = tasks.create_task(keep_loaded(supervisor))
            await _operate(supervisor, zip(arrivals or [0] * len(named), named, strict=True))
            running.cancel()
            loading.cancel()
        if alarm := supervisor.state.alarm("no_plan"):
            raise ProblemError(alarm.message)
        report.plan = Plan(moves_seen(world), options.method, lower_bound=bound, goal=options.goal)
        return report

    timed = actual or cell
    _require_same_but_for_times(cell, timed)
    named = _named(flows)
    everything = [t.model_copy(update={"code": name}) for f in named for name, t in f.items()]
    at_once = planner.first_plan(flow_problem(timed, everything), Options(max_open_wait=None))
    bound = int(at_once.lower_bound * (1 - jitter))
    with (
        tempfile.TemporaryDirectory(prefix="a465-") as folder,
        Database(Path(folder), durable=False) as database,
    ):
        return run_virtually(day(database))


def _require_same_but_for_times(cell: Cell, actual: Cell) -> None:
    def build(cell: Cell) -> dict[str, object]:
        links = {
            f"the link from {source} to {target}": True for source, target in cell.loaded_seconds
        }
        stations = {
            f"the station {station.name}": station.model_dump(exclude={"seconds", "modbus"})
            for station in cell.stations
        }
        return stations | links | {f"the task {name}": task for name, task in cell.tasks.items()}

    ours, theirs = build(cell), build(actual)
    for part in ours | theirs:
        if ours.get(part) != theirs.get(part):
            raise InputError(f"the actual cell may differ in its times alone, but {part} differs")


def _slowness(cell: Cell, actual: Cell) -> dict[str, float]:
    """A decapper is told the supervisor's seconds, and takes the actual ones."""
    return {
        name: real.seconds / told.seconds
        for name, told in cell.station.items()
        if isinstance(told, Decapper) and isinstance(real := actual.station[name], Decapper)
    }


async def keep_loaded(supervisor: Supervisor) -> None:
    """Put in the rack whatever the supervisor asks for, as soon as it does."""
    await supervisor.journal.until(lambda state: state.samples)
    await supervisor.replanner.settled()  # Until then it would ask in the order of registration.
    while True:
        if wanted := supervisor.published_plan.to_load():
            sample, position = wanted[0]
            decide = partial(load, cell=supervisor.cell, sample_id=sample.id, position=position)
            await supervisor.act(decide, OPERATOR)
        else:
            await supervisor.journal.change()


async def _operate(supervisor: Supervisor, flows: Iterable[tuple[int, NamedFlow]]) -> None:
    """Until all samples have ended, or there turns out to be no plan."""
    for arrival, together in groupby(sorted(flows, key=itemgetter(0)), itemgetter(0)):
        await supervisor.clock.sleep(arrival - supervisor.clock.now())
        for _, flow in together:
            await supervisor.save_types(list(flow.values()), OPERATOR)
            rows = (Registration(name, treatment.code) for name, treatment in flow.items())
            await supervisor.register(dict(enumerate(rows, start=1)), OPERATOR)
        if not supervisor.state.running:
            await supervisor.replanner.settled()
            await supervisor.journal.until(
                lambda s: not supervisor.published_plan.to_load() or s.alarm("no_plan")
            )
            await supervisor.start(OPERATOR)
    await supervisor.journal.until(lambda state: not state.samples or state.alarm("no_plan"))


def _named(flows: Sequence[Flow]) -> list[NamedFlow]:
    """A sample is named by its code. One that comes again in a later flow is `26#2`."""
    seen: Counter[str] = Counter()

    def name(code: str) -> str:
        seen[code] += 1
        return code if seen[code] == 1 else f"{code}#{seen[code]}"

    return [{name(treatment.code): treatment for treatment in flow} for flow in flows]
