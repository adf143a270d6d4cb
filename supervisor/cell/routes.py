"""The ways that a bottle can take through the cell, as the planner's routes."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice, product
from math import inf

import planner
from supervisor.cell import released
from supervisor.cell.course import Course, Standing
from supervisor.cell.steps import Step, Steps
from supervisor.cell.tasks import RECAP, UNCAP

Route = tuple[planner.Step, ...]
Routes = tuple[Route, ...]
Links = Collection[tuple[str, str]]
Barred = frozenset[tuple[str, str]]
"""Tasks that must not be planned at a station, each with that station."""
Standings = tuple[Standing, ...]
"""Where a bottle may be after the same steps: it has had a choice of stations."""

MOST_ROUTES = 120
"""Every order of five steps. Of more, the planner gets those nearest to the written order."""
SPARE_PASSES = 2


class RouteSearch:
    """A treatment's routes from one standing. Of those, the ones that open the bottle least often.

    With `may_leave_early`, a bottle may also move on from a station that could do its next step.
    The cell never does that, but a plan made elsewhere may.
    """

    def __init__(
        self,
        course: Course,
        links: Links,
        exit_name: str,
        barred: Barred = frozenset(),
        *,
        may_leave_early: bool = False,
    ) -> None:
        self._course = course
        self._links = links
        self._exit = exit_name
        self._barred = barred
        self._may_leave_early = may_leave_early
        self._openings: dict[Standings, float] = {}

    def routes(self, start: Standing, most: int = MOST_ROUTES) -> Routes:
        """The first follows the written order. There is none if the cell cannot carry it out."""
        return tuple(islice(self._routes((start,)), most))

    def _routes(self, standings: Standings) -> Iterator[Route]:
        least = self._least_openings(standings)
        if least < inf and _is_finished(standings[0]):
            yield ()
        elif least < inf:
            for steps, after in self._stays(standings).items():
                if _opens(steps) + self._least_openings(after) == least:
                    step = self._as_planned(steps, after)
                    yield from ((step, *rest) for rest in self._routes(after))

    def _least_openings(self, standings: Standings) -> float:
        """Infinite where no route leads out."""
        if _is_finished(standings[0]):
            return 0 if any((s.station, self._exit) in self._links for s in standings) else inf
        if standings not in self._openings:
            stays = self._stays(standings).items()
            self._openings[standings] = min(
                (_opens(steps) + self._least_openings(after) for steps, after in stays), default=inf
            )
        return self._openings[standings]

    def _stays(self, standings: Standings) -> dict[Steps, Standings]:
        """What can be done after one more move. Stations that would do the same are one choice."""
        found: dict[Steps, dict[Standing, None]] = {}
        for target, standing in product(self._course.fitting, standings):
            if (standing.station, target) in self._links:
                stay = list(self._course.stay(standing.at(target)))
                for count in range(1 if self._may_leave_early else len(stay) or 1, len(stay) + 1):
                    steps = tuple(step for step, _ in stay[:count])
                    if not any((step.task, target) in self._barred for step in steps):
                        found.setdefault(steps, {})[stay[count - 1][1]] = None
        written = {step: number for number, step in enumerate(standings[0].todo)}
        # A closed bottle waits more safely, so it is recapped early and uncapped late.
        caps = {RECAP: -1, UNCAP: len(written)}

        def rank(steps: Steps) -> tuple[int, int]:
            return written.get(steps[0], caps.get(steps[0].task, 0)), -len(steps)

        return {steps: tuple(found[steps]) for steps in sorted(found, key=rank)}

    def _as_planned(self, steps: Steps, after: Standings) -> planner.Step:
        names = tuple(dict.fromkeys(standing.station for standing in after))
        usual = released.usual_station(self._course.treatment)
        task = steps[0].task
        return planner.Step(
            names,
            sum(step.seconds for step in steps),
            cap="off" if task == UNCAP else "on" if task == RECAP else None,
            usual=usual if usual in names else None,
            max_wait=longest_wait(steps[-1]),
        )


def longest_wait(step: Step) -> int | None:
    return None if step.longest is None else step.longest - step.seconds


def ways_out(
    course: Course, links: Links, exit_name: str, standing: Standing, blocked: Collection[str]
) -> Routes:
    """For a bottle that is cut short: to its cap, and out. The shortest comes first.

    It passes through stations of its treatment where there is no direct link. An open one may also
    do so to make way: the bottle on its decapper may be waiting for the very place that it takes.
    """

    def passes(source: str, target: str, spare: int, *, bottle_open: bool) -> list[Route]:
        names = tuple(s for s in course.passable(bottle_open=bottle_open) if s not in blocked)
        reached = {source}
        for count in range(len(names) + 1):
            if any((station, target) in links for station in reached):
                counts = range(count, count + 1 + (spare if len(names) > 1 or count else 0))
                return [(planner.Step(names, 0),) * n for n in counts]
            reached = {b for a, b in product(reached, names) if (a, b) in links}
        return []

    if standing.cap_at is None:
        return tuple(passes(standing.station, exit_name, 0, bottle_open=False))
    decapper = standing.cap_at
    recap = course.due_step(replace(standing.at(decapper), todo=()))
    if not recap or decapper in blocked:
        return ()
    to_cap = passes(standing.station, decapper, SPARE_PASSES, bottle_open=True)
    to_exit = passes(decapper, exit_name, 0, bottle_open=False)
    closing = planner.Step((decapper,), recap.seconds, cap="on")
    return tuple((*before, closing, *after) for before, after in product(to_cap, to_exit))


def _is_finished(standing: Standing) -> bool:
    return not standing.todo and standing.cap_at is None


def _opens(steps: Steps) -> int:
    return int(steps[0].task == UNCAP)
