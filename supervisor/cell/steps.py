"""The steps of a treatment, and how a table writes them: `warm 900..1200 > ph 120 + weigh 30`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from supervisor.cell.tasks import CAP_TASKS, TASK_NAME

MOST_STEPS = 30
MOST_IN_ANY_ORDER = 8
MOST_SECONDS = 86_400
_STEP = re.compile(
    rf"({TASK_NAME})\s+([0-9]{{1,9}})(?:\s*s)?(?:\s*\.\.\s*([0-9]{{1,9}})(?:\s*s)?)?"
)


@dataclass(frozen=True, slots=True)
class Step:
    """A task and its time, at any station that offers it."""

    task: str
    seconds: int
    longest: int | None = None
    """The bottle is to be picked up at most so long after it was put down."""
    stage: int = 0
    """Stages follow each other. The steps of one stage may run in any order."""

    def __str__(self) -> str:
        window = "" if self.longest is None else f"..{self.longest}"
        return f"{self.task} {self.seconds}{window}"


Steps = tuple[Step, ...]


def first_stage(steps: Steps) -> Steps:
    return tuple(step for step in steps if step.stage == steps[0].stage)


def without_first(steps: Steps, task: str) -> Steps:
    """A task that comes again is done in the order in which it is written."""
    index = next((n for n, step in enumerate(steps) if step.task == task), len(steps))
    return steps[:index] + steps[index + 1 :]


def write_steps(steps: Iterable[Step]) -> str:
    stages = groupby(steps, lambda step: step.stage)
    return " > ".join(" + ".join(map(str, stage)) for _, stage in stages)


@lru_cache(maxsize=1024)
def read_steps(text: str) -> Steps:
    """Raises ValueError, naming the step."""
    stages = [part.split("+") for part in text.split(">")]
    if max(map(len, stages)) > MOST_IN_ANY_ORDER:
        raise ValueError(f"at most {MOST_IN_ANY_ORDER} steps may be joined by +")
    if sum(map(len, stages)) > MOST_STEPS:
        raise ValueError(f"a treatment has at most {MOST_STEPS} steps")
    return tuple(_step(words.strip(), n) for n, stage in enumerate(stages) for words in stage)


def _step(text: str, stage: int) -> Step:
    if not text:
        raise ValueError("a step is missing beside a > or a +")
    if not (parts := _STEP.fullmatch(text)):
        raise ValueError(
            f"step {text!r}: write a task and its whole seconds, such as 'weigh 30' or "
            "'warm 900..1200', with > or + between steps"
        )
    step = Step(parts[1], int(parts[2]), int(parts[3]) if parts[3] else None, stage)
    longest = step.seconds if step.longest is None else step.longest
    if step.task in CAP_TASKS:
        raise ValueError(f"step {text!r}: leave it out, as the cell uncaps and recaps by itself")
    if longest < step.seconds:
        raise ValueError(f"step {text!r}: write the shorter time first")
    if step.seconds < 1 or longest > MOST_SECONDS:
        raise ValueError(f"step {text!r}: a time must be from 1 to {MOST_SECONDS} seconds")
    return step
