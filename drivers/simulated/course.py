"""How far a bottle has come in the steps that it was loaded with."""

from collections.abc import Collection, Iterator, Sequence

Step = tuple[str, int]
"""A task and its seconds."""
Stages = Sequence[Sequence[Step]]
"""One stage after another, the steps of each in any order."""
_Rest = tuple[tuple[Step, ...], ...]

SLACK_SECONDS = 0.001


class Course:
    """A shelf does not say which step a stay was for, so each reading of the past is kept."""

    def __init__(self, stages: Stages) -> None:
        self._rests: set[_Rest] = {tuple(tuple(stage) for stage in stages if stage)}
        self._done: set[str] = set()
        self._cut_short: str | None = None

    @property
    def complete(self) -> bool:
        return () in self._rests

    def seconds(self, task: str) -> int | None:
        """Of the step that is due with this task, if one is."""
        return min((seconds for (_, seconds), _ in self._due([task])), default=None)

    def objection(self, task: str) -> str | None:
        """Why the task must not start now."""
        if self.seconds(task) is not None:
            return None
        if any(task == name for rest in self._rests for stage in rest for name, _ in stage):
            why = f"after {self._cut_short} was cut short" if self._cut_short else "out of order"
            return f"{task} {why}"
        return f"{task} done twice" if task in self._done else f"{task} not wanted"

    def work(self, task: str) -> None:
        """A machine has done the task."""
        self._rests = {rest for _, rest in self._due([task])} or self._rests
        self._done.add(task)
        self._cut_short = None

    def stay(self, tasks: Collection[str], seconds: float) -> None:
        """It has stood so long on a shelf that offers these tasks."""
        unexplored = {(rest, seconds + SLACK_SECONDS) for rest in self._rests}
        explored = set()
        while unexplored:
            rest, left = unexplored.pop()
            explored.add((rest, left))
            self._rests.add(rest)
            for (task, needed), after in _next_steps(rest, tasks):
                if needed > left:
                    self._cut_short = task
                elif (after, left - needed) not in explored:
                    unexplored.add((after, left - needed))

    def _due(self, tasks: Collection[str]) -> list[tuple[Step, _Rest]]:
        return [due for rest in self._rests for due in _next_steps(rest, tasks)]


def _next_steps(rest: _Rest, tasks: Collection[str]) -> Iterator[tuple[Step, _Rest]]:
    """Each step that may come next with one of the tasks, and what is left after it."""
    for index, step in enumerate(rest[0] if rest else ()):
        if step[0] in tasks:
            others = rest[0][:index] + rest[0][index + 1 :]
            yield step, (others, *rest[1:]) if others else rest[1:]
