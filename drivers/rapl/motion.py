"""Following a motion to its end. Each sign of that rests on an assumption, so there are three.

A sign counts only once the motion is known to have begun: an arm that has yet to start looks just
like one that has arrived.
"""

import math
import time
from collections import defaultdict
from dataclasses import dataclass, field

from drivers.protocols import ArmError
from drivers.rapl.commands import Command
from drivers.rapl.duration import Duration
from drivers.rapl.session import Position, Session
from drivers.rapl.terminal import ATTEMPTS, COMMAND_ERROR, ControllerError, UnacknowledgedError

POLL_SECONDS = 0.1
"""From one reading to the next, where the line is quicker than that."""
LONG_MOTION_POLL_SECONDS = 0.008
"""In faster time, polling slows down to this as a motion goes on, to spare the processor."""
RESTART_SECONDS = 0.03
"""Given to a repeated motion to show in W2, if it has anything left to do."""
HELD_SECONDS = 0.1
"""An acknowledgement that takes longer may have waited for the arm."""


@dataclass(slots=True)
class Progress:
    """What is expected of one motion, and what has been seen of it."""

    origin: Position | None = None
    patience: float = 0
    """After so long, an arm that shows no motion is taken to have had none to make."""
    repeats: bool = False
    """It will be sent again, and W2 read after that."""
    target: Position | None = None
    """Where the same command has led before."""
    duration: Duration = field(default_factory=Duration)
    sent: float = field(default_factory=time.monotonic)
    busy_at: float | None = None
    """When DONE last read N."""
    moved: bool = False
    """W2 has left the origin."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.sent

    @property
    def begun(self) -> bool:
        return self.busy_at is not None or self.moved


class Motions:
    """`speed` is that of the cell's clock. It shortens physical times, but not the line's."""

    def __init__(self, session: Session, speed: float) -> None:
        self.rest: Position | None = None
        """Where the arm came to rest, if W2 was read then."""
        self.strokes_show = False
        """W2 has been seen to change with a way down or up."""
        self._session = session
        self._terminal = session.terminal
        self._settings = session.settings
        self._signs = set(session.settings.confirm)
        self._speed = speed
        self._last = ""
        self._targets: dict[str, Position] = {}
        self._durations: dict[tuple[str, int | None], Duration] = defaultdict(Duration)

    def go(self, motion: Command, *, stroke: bool = False) -> None:
        """A stroke is a way down or up, from a known place: it cannot be a motion of no length."""
        for _ in range(ATTEMPTS):
            progress = self._send(motion, stroke)
            spoilt_lines = self._terminal.spoilt_lines
            self._follow(progress)
            if progress.repeats:
                self._repeat(motion, progress)
            self.strokes_show |= stroke and progress.moved
            # A spoilt line hides the last error, which may have stopped the arm short.
            if self._terminal.spoilt_lines == spoilt_lines:
                if self.rest and progress.moved and not motion.relative:
                    self._targets[motion.destination] = self.rest
                return
            if motion.relative:
                return
            stroke = False
        raise ArmError(f"the line is too noisy to tell whether {motion.text} has ended well")

    def await_rest(self) -> None:
        self._follow(Progress())

    def await_halt(self) -> None:
        """By both signs whatever `confirm` says, and whether or not the arm is fit."""
        session, self.rest = self._session, None
        deadline = time.monotonic() + self._settings.ack_seconds
        position, late = session.position(), False
        while not late:
            late = time.monotonic() > deadline
            done = all(session.read_status().done)
            self._terminal.listen(POLL_SECONDS / self._speed)
            before, position = position, session.position()
            if done and not session.apart(before, position):
                self.rest = position
                return
        raise ArmError(f"the arm is still moving {self._settings.ack_seconds:g} s after HALT")

    def _send(self, motion: Command, stroke: bool) -> Progress:
        origin, self.rest = self.rest, None
        way = motion.word if stroke else f"{self._last} {motion.destination}"
        self._last = motion.destination
        patience = self._settings.start_seconds / self._speed
        try:
            self._terminal.execute(motion)
        except ControllerError as error:
            if error.fault.code == COMMAND_ERROR and motion.word == "MOVE" and motion.straight:
                # The location has just been approached, so it is not the name that is refused.
                raise ArmError(f"{error}: if it takes no `,S`, set arm.straight = false") from None
            raise
        except UnacknowledgedError:
            # It cannot be sent again, but may be seen to have been made.
            self._follow(progress := Progress(origin, patience))
            if not progress.begun:
                raise
            return progress
        if motion.relative:
            return Progress(origin, patience)
        if self._signs == {"repeat"}:
            patience = 0
        elif stroke and self.strokes_show and origin and "position" in self._signs:
            patience = math.inf
        target = self._targets.get(motion.destination) if origin else None
        duration = self._durations[way, self._session.percent]
        return Progress(origin, patience, "repeat" in self._signs, target, duration)

    def _repeat(self, motion: Command, progress: Progress) -> None:
        """Not sooner: a held command may shut HALT out, and a repeat would undo a fault's stop."""
        expected, self.rest = self.rest, None
        prompt = self._is_taken_at_once(motion)
        if expected and prompt and expected != progress.target:
            # Only a known end shows that the arm had not stopped short. If it had, it now starts.
            seen_by = time.monotonic() + RESTART_SECONDS / self._speed
            prompt = self._is_taken_at_once(motion)
            self._terminal.listen(seen_by - time.monotonic())
        if expected and prompt:
            position = self._locate(progress)
            # If W2 shows this motion, it alone can say that the repeat has changed nothing.
            if progress.moved and not self._session.apart(expected, position):
                self.rest = position
                return
        self.await_rest()
        self._note(progress, self.rest)

    def _is_taken_at_once(self, repeat: Command) -> bool:
        try:
            self._terminal.execute(repeat)
        except ControllerError as error:
            if error.fault.of_the_arm:
                raise
            raise ArmError(f'{error}, sent again to confirm it: try without "repeat"') from None
        return self._terminal.reply_seconds < HELD_SECONDS / self._speed

    def _follow(self, progress: Progress) -> None:
        """Poll until the motion has begun and ended. STATUS is read after its end, for errors."""
        limit = self._settings.motion_seconds
        late_polls, pause = 0, POLL_SECONDS / self._speed
        self.rest = self._locate(progress) if "position" in self._signs else None
        while True:
            polled = progress.seconds
            begun = progress.begun or polled > progress.patience
            if not all(self._session.check().done) and "status" in self._signs:
                progress.busy_at, self.rest = polled, None
            elif self._has_ended(progress, begun, polled + pause):
                if progress.busy_at is not None:
                    progress.duration.learn(progress.busy_at, polled)
                return
            # Rest takes two readings to show, and the line may have used the time up.
            late_polls += progress.seconds > limit / self._speed + self._settings.ack_seconds
            if late_polls > 2:
                failure = "come to rest" if begun else "moved"
                raise ArmError(f"the arm has not {failure} within {limit:g} s")
            following = max(polled + pause, progress.seconds)
            if polled < progress.duration.best_moment < following + (following - polled):
                following = progress.duration.best_moment
            self._terminal.listen(following - progress.seconds)
            pause = max(pause, min(pause * 1.2, LONG_MOTION_POLL_SECONDS))

    def _has_ended(self, progress: Progress, begun: bool, next_reading: float) -> bool:
        """STATUS has just said nothing against it. Leaves the position to compare in `rest`."""
        apart, before, target = self._session.apart, self.rest, progress.target
        if begun and "position" not in self._signs:
            # A reading that showed the start may have been taken on the way.
            self.rest = self._locate(progress) if before else None
            return True
        # Where a repeat follows, so does a reading, which serves as the second of two alike.
        done_shows = progress.busy_at is not None
        arrived = done_shows or (before and target and not apart(before, target))
        if begun and progress.repeats and arrived:
            self.rest = target or self._locate(progress)
            return True
        if before:
            self._terminal.listen(next_reading - progress.seconds)
        self.rest = self._locate(progress)
        return begun and before is not None and not apart(before, self.rest)

    def _locate(self, progress: Progress) -> Position:
        position = self._session.position()
        self._note(progress, position)
        return position

    def _note(self, progress: Progress, position: Position | None) -> None:
        if progress.origin and position:
            progress.moved |= self._session.apart(progress.origin, position)
