"""Which machines answer. No bottle is opened for one that does not, or taken to it."""

from collections.abc import Callable, Mapping, Sequence

from drivers.protocols import Station, StationError
from planner import Leg
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper
from supervisor.state.sample import Sample
from supervisor.store.journal import Journal


class RollCall:
    def __init__(
        self,
        cell: Cell,
        journal: Journal,
        drivers: Mapping[str, Station],
        legs: Callable[[], Sequence[Leg]],
    ) -> None:
        self.silent_since: dict[str, float] = {}
        """By machine. Its task runner tries it again and again, and raises the alarm in time."""
        self._cell = cell
        self._journal = journal
        self._drivers = drivers
        self._legs = legs

    def missed(self, name: str) -> None:
        if name not in self.silent_since:
            self.silent_since[name] = self._journal.clock.now()
            self._journal.wake()

    def heard(self, name: str) -> None:
        if self.silent_since.pop(name, None) is not None:
            self._journal.wake()

    def may_count_on_its_stations(self, sample: Sample) -> bool:
        """It is in the plan, and none of the stations ahead of it is known to be down."""
        names, down = self._ahead(sample), self._journal.state.unavailable
        return bool(names) and not any(name in self.silent_since or name in down for name in names)

    async def its_stations_answer(self, sample: Sample) -> bool:
        if not self.may_count_on_its_stations(sample):
            return False
        for name in self._ahead(sample):
            inside = self._journal.state.bottle_in(name)
            # One that is at work is being asked all the time.
            if name in self._drivers and not (inside and inside.work):
                try:
                    await self._drivers[name].check()
                except StationError:
                    self.missed(name)
                    return False
        return True

    def _ahead(self, sample: Sample) -> list[str]:
        """Its next station. If it is about to be opened, all up to its recapping."""
        targets = [leg.target for leg in self._legs() if leg.sample == sample.id]
        stay = [sample.at.station] if sample.at and not sample.served else []
        way = [name for name in stay if self._is_decapper(name) and not sample.passing] + targets
        if sample.is_open or not way or not self._is_decapper(way[0]):
            return targets[:1]
        end = way.index(way[0], 1) if way[0] in way[1:] else 1
        return list(dict.fromkeys(targets[: end + 1 - (len(way) - len(targets))]))

    def _is_decapper(self, name: str) -> bool:
        return isinstance(self._cell.station[name], Decapper)
