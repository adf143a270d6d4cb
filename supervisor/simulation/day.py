"""Flows carried out in virtual time, with an operator who keeps the rack loaded."""

import asyncio
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import planner
from drivers.clock import Clock
from drivers.simulated.virtual_time import run_virtually
from drivers.simulated.world import World
from planner import Leg, Move, Options, Plan, Problem, ProblemError
from supervisor.cell.config import Cell
from supervisor.cell.problem import flow_problem
from supervisor.cell.treatment import Treatment
from supervisor.hardware import new_world, simulated_hardware
from supervisor.replanning.solver import ChildSolver, instant_plan
from supervisor.service import Supervisor
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.state.decisions.registration import load
from supervisor.state.event import Entry
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample import Registration
from supervisor.state.sample_events import SampleEnded
from supervisor.store.database import Database
from supervisor.store.startup import resume

OPERATOR = "simulated operator"
Flow = Sequence[Treatment]


@dataclass
class Report:
    """What was carried out. The moves are those that the physical model saw."""

    plan: Plan = field(default_factory=lambda: Plan(()))
    open_waits: list[int] = field(default_factory=list)
    finish_by_urgency: dict[int, int] = field(default_factory=dict)
    unfinished: list[str] = field(default_factory=list)
    damage: list[str] = field(default_factory=list)

    @property
    def figures(self) -> dict[str, object]:
        return {
            "finish_by_urgency": dict(sorted(self.finish_by_urgency.items())),
            "open_wait_total": sum(self.open_waits),
            "open_wait_max": max(self.open_waits, default=0),
            "unfinished": self.unfinished,
            "damage": self.damage,
        }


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
    interval: int = 0,
    on_end: Callable[[], None] = lambda: None,
) -> Report:
    """The flows arrive `interval` seconds apart. `on_end` is called as each sample ends."""

    async def day(database: Database) -> Report:
        clock = Clock()
        world = new_world(cell, clock, jitter=jitter, seed=options.seed)
        journal = await resume(cell, database, clock, simulated=True)
        supervisor = Supervisor(
            cell, journal, simulated_hardware(world), ChargedSolver(in_spare_time=False), options
        )
        SimulatedOperator(journal, world)
        report = Report(damage=world.damage)
        urgency = {name: t.urgency for flow in named for name, t in flow.items()}
        journal.listeners.append(partial(_note, report, supervisor, urgency, on_end))
        async with asyncio.TaskGroup() as tasks:
            running = tasks.create_task(supervisor.run())
            loading = tasks.create_task(keep_loaded(supervisor))
            await _operate(supervisor, named, interval)
            running.cancel()
            loading.cancel()
        if alarm := supervisor.state.alarm("no_plan"):
            raise ProblemError(alarm.message)
        report.plan = Plan(_moves_seen(world), options.method, lower_bound=bound)
        return report

    named = _named(flows)
    everything = [t.model_copy(update={"code": name}) for f in named for name, t in f.items()]
    at_once = planner.first_plan(flow_problem(cell, everything), Options(max_open_wait=None))
    bound = int(at_once.lower_bound * (1 - jitter))
    with tempfile.TemporaryDirectory(prefix="a465-") as folder, Database(Path(folder)) as database:
        return run_virtually(day(database))


async def keep_loaded(supervisor: Supervisor) -> None:
    """Put in the rack whatever the supervisor asks for, as soon as it does."""
    while True:
        # Before the first plan it would ask in the order of registration.
        wanted = (
            supervisor.published_plan.to_load()
            if supervisor.agenda.legs or supervisor.state.running
            else []
        )
        if wanted:
            sample, position = wanted[0]
            decide = partial(load, cell=supervisor.cell, sample_id=sample.id, position=position)
            await supervisor.act(decide, OPERATOR)
        else:
            await supervisor.journal.change()


async def _operate(
    supervisor: Supervisor, flows: Sequence[dict[str, Treatment]], interval: int
) -> None:
    """Until all samples have ended, or there turns out to be no plan."""
    for number, flow in enumerate(flows):
        await supervisor.clock.sleep(number * interval - supervisor.clock.now())
        await supervisor.save_types(list(flow.values()), OPERATOR)
        rows = (Registration(name, treatment.code) for name, treatment in flow.items())
        await supervisor.register(dict(enumerate(rows, start=1)), OPERATOR)
        if interval or flow is flows[-1]:
            await supervisor.replanner.settled()
            await supervisor.journal.until(
                lambda s: not supervisor.published_plan.to_load() or s.alarm("no_plan")
            )
            await supervisor.start(OPERATOR)
    await supervisor.journal.until(lambda state: not state.samples or state.alarm("no_plan"))


def _named(flows: Sequence[Flow]) -> list[dict[str, Treatment]]:
    """A sample is named by its code. One that comes again in a later flow is `26#2`."""
    seen: Counter[str] = Counter()

    def name(code: str) -> str:
        seen[code] += 1
        return code if seen[code] == 1 else f"{code}#{seen[code]}"

    return [{name(treatment.code): treatment for treatment in flow} for flow in flows]


def _note(
    report: Report,
    supervisor: Supervisor,
    urgency: dict[str, int],
    on_end: Callable[[], None],
    entry: Entry,
) -> None:
    match entry.event:
        case MoveStarted(sample=name) if (sample := supervisor.state.samples[name]).is_open:
            report.open_waits.append(round(entry.stamp.time - sample.ready_at))
        case SampleEnded(sample=name, state=state):
            report.finish_by_urgency[urgency[name]] = round(entry.stamp.time)
            report.unfinished += [name] if state != "done" else []
            on_end()


def _moves_seen(world: World) -> tuple[Move, ...]:
    picks = [event for event in world.log if event["event"] == "pick"]
    places = [event for event in world.log if event["event"] == "place"]
    return tuple(
        Move(up["bottle"], up["station"], down["station"], round(up["time"]), round(down["time"]))
        for up, down in zip(picks, places, strict=False)
    )
