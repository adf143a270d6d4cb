"""A station that is started and awaited, as it physically works."""

import math

from drivers.protocols import Job, Outcome, Place
from drivers.simulated.bench import Bench, Bottle


class Machine:
    """Its progress follows from the clock, so it works on while no driver is looking."""

    def __init__(self, bench: Bench, place: Place) -> None:
        self.place = place
        self.fixture = bench.layout.fixtures[place.station]
        self.job: Job | None = None
        self.caps: dict[int, Bottle] = {}
        """Whose cap lies in each holder."""
        self.slowness = 1.0
        self.silent = False
        self.next_failure: str | None = None
        self.next_value: float | None = None
        """In place of the bottle's own figure; NaN for no valid one."""
        self.unreachable_until = 0.0
        self._bench = bench
        self._bottle: Bottle | None = None
        self._ends = 0.0
        self._outcome: Outcome | None = None

    @property
    def reachable(self) -> bool:
        return self._bench.clock.now() >= self.unreachable_until

    @property
    def seconds_left(self) -> float:
        return math.inf if self.silent else self._ends - self._bench.clock.now()

    @property
    def working(self) -> bool:
        return self.job is not None and self.outcome() is None

    def outcome(self) -> Outcome | None:
        """How the job ended, once it has."""
        if self.job and self._outcome is None and self.seconds_left <= 0:
            self._outcome = self._finish(self.job)
            self._bench.note(
                "done",
                self.place,
                self._bottle,
                action=self.job.action,
                failure=self._outcome.failure,
                value=self._outcome.value,
            )
        return self._outcome

    def own_seconds(self, task: str) -> int:
        """How long it works when its wires carry no time."""
        bottle = self._bench.standing.get(self.place)
        told = bottle.course.seconds(task) if bottle and bottle.course else None
        return self.fixture.seconds if told is None else told

    def start(self, job: Job) -> None:
        bottle = self._bench.standing.get(self.place)
        if objection := self._objection(job, bottle):
            self._bench.harm(objection, self.place, bottle)
        self.job, self._bottle, self._outcome = job, bottle, None
        self._ends = self._bench.after(job.seconds * self.slowness)
        self._bench.note("start", self.place, bottle, action=job.action)

    def reset(self) -> None:
        """Forget the job. One that has not ended is abandoned, with no effect on the bottle."""
        if self.working:
            self._bench.note("abandon", self.place, self._bottle)
            self.silent = False
        self.job = self._bottle = self._outcome = None

    def _objection(self, job: Job, bottle: Bottle | None) -> str | None:
        if self.working:
            return f"{job.action} started twice"
        if bottle is None:
            return f"{job.action} started with no bottle"
        if job.action not in self.fixture.tasks:
            return f"{job.action} asked of a station that does not offer it"
        if job.action not in self._possible(bottle):
            return f"{job.action} of {'an open' if bottle.open else 'a closed'} bottle"
        if self.fixture.role != "decapper":
            return bottle.course.objection(job.action) if bottle.course else None
        if job.action == "uncap" and not 1 <= job.holder <= self.fixture.holders:
            return f"a cap dropped, as there is no holder {job.holder}"
        if job.action == "uncap" and job.holder in self.caps:
            return f"a cap put on full holder {job.holder}"
        if job.action == "recap" and self.caps.get(job.holder) is not bottle:
            return f"the wrong cap, from holder {job.holder}"
        return None

    def _possible(self, bottle: Bottle) -> list[str]:
        if self.fixture.role == "decapper":
            return ["recap" if bottle.open else "uncap"]
        return self.fixture.tasks_for(bottle_open=bottle.open)

    def _finish(self, job: Job) -> Outcome:
        bottle = self._bottle
        failure, self.next_failure = self.next_failure, None
        if bottle is None or bottle.place != self.place:
            return Outcome("no bottle")
        if failure:
            return Outcome(failure)
        bottle.tasks.append(job.action)
        if job.action == "uncap":
            self.caps[job.holder], bottle.cap = bottle, None
        elif job.action == "recap" and job.holder in self.caps:
            bottle.cap = self.caps.pop(job.holder).label
        elif bottle.course:
            bottle.course.work(job.action)
        if job.action not in bottle.values:
            return Outcome()
        value = bottle.values[job.action] if self.next_value is None else self.next_value
        self.next_value = None
        return Outcome(value=None if math.isnan(value) else value)
