"""The arm and its fingers, as they physically move."""

from collections.abc import Callable, Mapping
from enum import Enum, auto

from drivers.protocols import Place
from drivers.simulated.bench import Bench, Bottle
from drivers.simulated.machine import Machine


class Height(Enum):
    ABOVE = auto()
    PART_WAY = auto()
    DOWN = auto()


class Robot:
    """A motion goes on by the clock once started. The next may start only when it has ended."""

    def __init__(self, bench: Bench, machines: Mapping[str, Machine]) -> None:
        self.held: Bottle | None = None
        self.closed = False
        self.over: Place | None = None
        """The place that it is over, or heading for. None if it stopped on the way."""
        self.height = Height.ABOVE
        self.restock: Callable[[Place], None] = lambda place: None
        """Called before the fingers close on an empty position."""
        self._bench = bench
        self._machines = machines
        self._station = self._left_station = bench.layout.rack
        self._vertical = False
        self._arrives = self._fingers_stop = 0.0
        self._clasped: Bottle | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._arrives - self._bench.clock.now())

    @property
    def moving(self) -> bool:
        return self.seconds_left > 0

    def go(self, place: Place, height: Height, stroke_seconds: float = 0.0) -> None:
        """Start for the place. `stroke_seconds` is the time of a motion within one station."""
        if (place, height) == (self.over, self.height):
            return
        self._vertical = place == self.over
        if not self._vertical and (self.height, height) != (Height.ABOVE, Height.ABOVE):
            self._bench.harm("a sideways move among the bottles", self.over or place, self.held)
        if self._bench.clock.now() < self._fingers_stop:
            self._bench.harm("a move before the fingers had stopped", self.over, self.held)
        self._pick()
        if height is Height.DOWN and self.closed and not self.held and self._bottle_at(place):
            self._bench.harm("closed fingers run into a bottle", place, self._bottle_at(place))
        self._arrives = self._bench.after(self._travel_seconds(place) or stroke_seconds)
        self._left_station, self._station = self._station, place.station
        self.over, self.height = place, height

    def stop(self) -> None:
        if not self.moving:
            return
        self._arrives = 0.0
        if self._vertical:
            self.height = Height.PART_WAY
        else:
            self.over, self.height, self._station = None, Height.ABOVE, self._left_station

    def close(self, seconds: float = 0.0) -> None:
        if self.closed:
            return
        self.closed = True
        self._fingers_stop = self._bench.clock.now() + seconds
        if self.over is None or self.height is Height.ABOVE:
            return
        if self.moving or self.height is Height.PART_WAY:
            self._bench.harm("fingers closed before the arm was down", self.over, None)
            return
        if not self._bottle_at(self.over):
            self.restock(self.over)
        self._clasped = self._bottle_at(self.over)
        if self._clasped is None:
            self._bench.harm("a pick from an empty position", self.over, None)

    def open(self, seconds: float = 0.0) -> None:
        if not self.closed:
            return
        bottle, self.held, self._clasped, self.closed = self.held, None, None, False
        self._fingers_stop = self._bench.clock.now() + seconds
        if bottle is None:
            return
        if self.over is None or self.height is not Height.DOWN or self.moving:
            self._bench.harm("a bottle dropped in mid-air", self.over, bottle)
            return
        machine = self._machines.get(self.over.station)
        if machine and machine.working:
            self._bench.harm("a bottle put in a working station", self.over, bottle)
        self._bench.note("place", self.over, bottle)
        self._bench.stand(bottle, self.over)
        bottle.placed_at = self._bench.clock.now()

    def give_up(self, bottle: Bottle) -> None:
        """A person takes the bottle, if it is between the fingers."""
        if bottle in (self.held, self._clasped):
            self.held = self._clasped = None

    def _pick(self) -> None:
        """A bottle leaves its position only when the arm rises with it."""
        bottle, self._clasped = self._clasped, None
        if bottle is None or bottle.place is None:
            return
        machine = self._machines.get(bottle.place.station)
        if machine and machine.working:
            self._bench.harm("a pick from a working station", bottle.place, bottle)
        self._bench.note("pick", bottle.place, bottle)
        self._bench.lift(bottle)
        self.held = bottle

    def _bottle_at(self, place: Place) -> Bottle | None:
        return self._bench.standing.get(place)

    def _travel_seconds(self, place: Place) -> int:
        layout, ends = self._bench.layout, (self._station, place.station)
        if self.held and ends in layout.loaded_seconds:
            return layout.loaded_seconds[ends]
        return layout.empty_seconds[ends]
