"""The arm's part of a move. Each phase is committed before its commands are sent."""

from drivers.protocols import Arm, Place
from supervisor.cell.config import Cell
from supervisor.state import consequences
from supervisor.state.cell import CellState, Move
from supervisor.state.event import Event
from supervisor.state.move_events import ArmSent, ArmWithdrawn, MoveAdvanced, MoveEnded
from supervisor.state.sample import Spot
from supervisor.store.journal import Journal


class Mover:
    def __init__(self, cell: Cell, journal: Journal, arm: Arm) -> None:
        self.above: Spot | None = None
        """Where the empty arm has been confirmed to be, since the cell was started."""
        self._cell = cell
        self._journal = journal
        self._arm = arm

    async def recover(self) -> None:
        """Take the arm over, and finish what the operator's answer has left to do."""
        self.above = None  # It may have been moved by hand while the cell was paused.
        await self._arm.connect()
        await self._journal.until(self._may_finish)
        state = self._journal.state
        if state.withdraw_from and state.running:
            await self._arm.withdraw(self._place(state.withdraw_from))
            await self._journal.record(ArmWithdrawn())
        if state.move and state.running:
            if state.move.phase == "grip":
                # The fingers may still be down at the source.
                lift = self._place(state.move.source)
                await self._arm.carry(lift, bottle_open=self._is_open(state.move))
            await self._deliver(state.move)

    async def approach(self, spot: Spot) -> None:
        last = self._journal.state.arm_at
        start = last.station if last else self._cell.rack.name
        seconds = self._cell.empty_seconds.get((start, spot.station), 0)
        await self._journal.record(ArmSent(spot, seconds))
        await self._arm.approach(self._place(spot))
        self.above = spot

    async def make(self, move: Move) -> None:
        """The move has been committed, and the arm is above its source."""
        await self._arm.grip(self._place(move.source), bottle_open=self._is_open(move))
        await self._deliver(move)

    async def _deliver(self, move: Move) -> None:
        target, bottle_open = self._place(move.target), self._is_open(move)
        # After an interrupted release the fingers may be down at the target until it is repeated.
        if move.phase != "release":
            await self._journal.record(MoveAdvanced(move.sample, "carry"))
        await self._arm.carry(target, bottle_open=bottle_open)
        await self._journal.record(MoveAdvanced(move.sample, "release"))
        await self._arm.release(target, bottle_open=bottle_open)

        def end(state: CellState) -> list[Event]:
            following = consequences.of_arrival(self._cell, state.samples[move.sample], move.target)
            return [MoveEnded(move.sample, move.source, move.target), *following]

        await self._journal.commit(end)
        self.above = move.target

    def _may_finish(self, state: CellState) -> bool:
        """After a restore, the station that a bottle was bound for may be at work."""
        bound_for = state.move.target.station if state.move else None
        return not state.running or bound_for not in state.unverified_stations

    def _is_open(self, move: Move) -> bool:
        return self._journal.state.samples[move.sample].is_open

    def _place(self, spot: Spot) -> Place:
        return self._cell.station[spot.station].place(spot.position)
