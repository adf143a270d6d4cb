"""The cell at one moment, as the views need it: why each sample waits, and when it will be done."""

from datetime import datetime, timedelta
from functools import cached_property

from supervisor.cell.released import in_words
from supervisor.replanning.agenda import Forecast
from supervisor.replanning.holds import Holds, find_holds
from supervisor.service import Supervisor
from supervisor.state.sample import Sample, Spot


class Snapshot:
    """Made for one answer. Each part is worked out only if that answer needs it."""

    def __init__(self, supervisor: Supervisor, *, with_forecast: bool = True) -> None:
        self._with_forecast = with_forecast
        self.supervisor = supervisor
        self.cell = supervisor.cell
        self.state = supervisor.state
        self.on_shift = supervisor.executor.on_shift
        self.now = supervisor.clock.now()
        self.wall = supervisor.clock.wall()

    @cached_property
    def holds(self) -> Holds:
        return find_holds(self.cell, self.state)

    @cached_property
    def forecast(self) -> Forecast | None:
        return self.supervisor.published_plan.forecast()

    @cached_property
    def recent_forecast(self) -> Forecast | None:
        """Good enough for expected ends, and cheaper than `forecast`."""
        return self.supervisor.published_plan.recent_forecast() if self._with_forecast else None

    @cached_property
    def to_load(self) -> dict[str, int]:
        """Of the samples that were waiting at this moment, however much later it is asked."""
        wanted = self.supervisor.published_plan.to_load()
        return {s.id: position for s, position in wanted if self.state.samples.get(s.id) is s}

    @cached_property
    def next_station(self) -> dict[str, str]:
        return {leg.sample: leg.target for leg in reversed(self.supervisor.agenda.legs)}

    def date(self, time: float) -> datetime:
        """The wall time of a moment in cell time."""
        return self.wall + timedelta(seconds=(time - self.now) / self.supervisor.clock.speed)

    def expected_end(self, sample: Sample) -> datetime | None:
        """If the cell runs from now on."""
        if sample.has_ended:
            return None
        move = self.state.move
        if move and move.sample == sample.id and move.target.station == self.cell.exit.name:
            return self.date(max(self.now, move.due))
        end = self.recent_forecast.ends.get(sample.id) if self.recent_forecast else None
        return None if end is None else self.date(end)

    def hold(self, sample: Sample) -> str | None:
        """Why it cannot go on until a station is back."""
        if sample.has_ended:
            return None
        return self.holds.held.get(sample.id) if sample.at else self.holds.obstacle(sample)

    def why_it_waits(self, sample: Sample) -> str | None:
        """None while something is being done to it, and once it is out."""
        if sample.has_ended:
            return "to be taken out of the rack" if sample.in_rack else None
        if self.state.move and self.state.is_moving(sample):
            if self.state.move.in_doubt:
                return "its move was interrupted: the operator must say where it is"
            return None if self.on_shift else "the cell is paused"
        if sample.work and sample.work.verdict and sample.at:
            return f"{sample.at.station} has yet to confirm that it has stopped"
        if reason := self.hold(sample):
            return reason
        if sample.at:
            return None if sample.work else self._why_it_stays(sample, sample.at)
        if position := self.to_load.get(sample.id):
            return f"to be loaded at position {position}"
        return f"no rack position for {sample.treatment.volume} ml is free for it yet"

    def _why_it_stays(self, sample: Sample, spot: Spot) -> str:
        if not self.state.running:
            return "the cell is paused"
        if step := self.cell.course(sample.treatment).due_step(sample.standing(spot.station)):
            return f"{in_words(step.task)} is about to start"
        if (name := self.next_station.get(sample.id)) is None:
            return "it is not in the plan yet"
        positions = self.cell.station[name].positions_for(sample.treatment.volume)
        if name != self.cell.exit.name and all(
            Spot(name, n) in self.state.taken for n in positions
        ):
            return f"{name} is busy"
        return f"its turn for the arm, to go to {name}"
