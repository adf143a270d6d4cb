"""Which step a bottle gets at which station.

One rule serves the planner, the guard and the stations: before a bottle leaves a station, it gets
every step that is due and can be done there, in the order in which they are written. So a plan's
moves say all that there is to say about its tasks.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from supervisor.cell.stations import Decapper, Station
from supervisor.cell.steps import Step, Steps, first_stage, without_first
from supervisor.cell.tasks import CAP_TASKS, RECAP, UNCAP, Task
from supervisor.cell.treatment import Treatment


@dataclass(frozen=True, slots=True)
class Standing:
    """All that decides what comes next for a bottle."""

    station: str
    todo: Steps
    cap_at: str | None = None
    """The decapper that keeps its cap, once that is off."""
    uncapping: bool = False
    """Once uncapping has been tried, only its end says where the cap is."""
    served: bool = False
    """A task has ended since it came to this station."""
    passing: bool = False
    """It is to leave this station with nothing more done there."""

    def at(self, station: str) -> "Standing":
        """On arriving there."""
        return replace(self, station=station, served=False, passing=False)

    def after(self, step: Step) -> "Standing":
        if step.task in CAP_TASKS:
            cap_at = self.station if step.task == UNCAP else None
            return Standing(self.station, self.todo, cap_at, served=True)
        return replace(self, todo=without_first(self.todo, step.task), served=True)


class Course:
    """The rule, for one treatment in one cell."""

    def __init__(
        self, stations: Sequence[Station], tasks: Mapping[str, Task], treatment: Treatment
    ) -> None:
        self.treatment = treatment
        self._tasks = tasks
        self.fitting = {
            station.name: station
            for station in stations
            if station.positions_for(treatment.volume) and station.takes_matrix(treatment.matrix)
        }
        """The stations that take its bottle and its matrix."""

    def stations_for(self, task: str) -> list[Station]:
        return [station for station in self.fitting.values() if task in station.tasks]

    def due_step(self, standing: Standing) -> Step | None:
        """What is to be done to the bottle where it stands, uncapping and recapping included."""
        station = None if standing.passing else self.fitting.get(standing.station)
        if isinstance(station, Decapper):
            task = self._due_cap_task(standing)
            return Step(task, station.seconds) if task else None
        offered = station.tasks if station else ()
        due = self._doable(standing.todo, bottle_open=standing.cap_at is not None)
        return next((step for step in due if step.task in offered), None)

    def stay(self, standing: Standing) -> Iterator[tuple[Step, Standing]]:
        """The steps that it gets before it leaves, each with how it stands after it."""
        while step := self.due_step(standing):
            standing = standing.after(step)
            yield step, standing

    def on_leaving(self, standing: Standing) -> Standing:
        return [standing, *(after for _, after in self.stay(standing))][-1]

    def must_open(self, todo: Steps) -> bool:
        return any(self._tasks[step.task].cap == "off" for step in todo)

    def passable(self, *, bottle_open: bool) -> list[str]:
        """Where a bottle that is cut short may stand on its way out, with nothing done to it."""
        steps = self.treatment.all_steps
        tasks = {s.task for s in steps if self._tasks[s.task].suits(bottle_open=bottle_open)}
        if not bottle_open and self.must_open(steps):
            tasks.add(UNCAP)
        return [name for name, station in self.fitting.items() if tasks & set(station.tasks)]

    def _doable(self, todo: Steps, *, bottle_open: bool) -> list[Step]:
        return [s for s in first_stage(todo) if self._tasks[s.task].suits(bottle_open=bottle_open)]

    def _due_cap_task(self, standing: Standing) -> str | None:
        """A bottle that was brought to a decapper was brought for this, if it leads anywhere."""
        todo, brought = standing.todo, not standing.served
        if standing.uncapping:
            return UNCAP
        if standing.cap_at is None:
            leads_on = self.must_open(todo) and self._doable(todo, bottle_open=True)
            return UNCAP if brought and leads_on else None
        wanted = not todo or (brought and self._doable(todo, bottle_open=False))
        return RECAP if standing.cap_at == standing.station and wanted else None
