"""Where the bottles are after some moves, and which moves are then allowed. It knows no times."""

import copy

from planner.layout import NEVER, Hop
from planner.model import Model, Order


class Progress:
    def __init__(self, model: Model, order: Order | None = None) -> None:
        self.levels = list(model.levels)
        self.ahead = list(model.first)
        """The hops that each sample can choose from next: none once it is finished."""
        for sample, hop in order or ():
            self.advance(sample, hop)

    def copy(self) -> "Progress":
        twin = copy.copy(self)
        twin.levels, twin.ahead = list(self.levels), list(self.ahead)
        return twin

    def lacking(self, hop: Hop) -> int | None:
        """A counter that is too low for this hop, if there is one."""
        for pool in hop.takes:
            if self.levels[pool] < 1:
                return pool
        for tally, count in hop.needs:
            if self.levels[tally] < count:
                return tally
        return None

    def choices(self, sample: int) -> list[Hop]:
        return [hop for hop in self.ahead[sample] if self.lacking(hop) is None]

    def advance(self, sample: int, hop: Hop) -> None:
        self._count(hop, 1)
        self.ahead[sample] = hop.next

    def unfinished(self) -> list[int]:
        return [sample for sample, hops in enumerate(self.ahead) if hops]

    def in_the_way(self, sample: int) -> bool:
        """The bottle is open, or has a place that others may need."""
        return any(hop.open or hop.holds for hop in self.ahead[sample][:1])

    def is_pressed(self, sample: int) -> bool:
        """The bottle is open, or its wait has a limit."""
        return any(hop.open or hop.max_wait < NEVER for hop in self.ahead[sample])

    def way_out(self, sample: int) -> list[Hop] | None:
        """Hops that would finish the sample while every other bottle stays where it is."""
        return self._way_out(self.ahead[sample], set())

    def _way_out(self, hops: tuple[Hop, ...], tried: set[Hop]) -> list[Hop] | None:
        for hop in hops:
            if hop not in tried and self.lacking(hop) is None:
                tried.add(hop)
                self._count(hop, 1)
                rest = self._way_out(hop.next, tried) if hop.next else []
                self._count(hop, -1)
                if rest is not None:
                    return [hop, *rest]
        return None

    def _count(self, hop: Hop, direction: int) -> None:
        for pool in hop.takes:
            self.levels[pool] -= direction
        for counter in hop.gives:
            self.levels[counter] += direction
