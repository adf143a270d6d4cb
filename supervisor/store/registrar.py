"""Registering flows. Those that arrive together share one commit, and each is all or nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from supervisor.cell.config import Cell
from supervisor.errors import Flaw, RefusalError
from supervisor.state.cell import CellState
from supervisor.state.decisions.registration import register
from supervisor.state.event import Event
from supervisor.state.sample import Registration
from supervisor.state.sample_events import SampleRegistered
from supervisor.store.journal import Decided, Journal
from supervisor.store.sample_types import types_in_use
from supervisor.store.state import load_samples

SHARED_ROWS = 50
"""A commit takes no further flow past this many rows, as the arm may be waiting behind it."""


@dataclass(eq=False)
class _Flow:
    rows: Mapping[int, Registration]
    actor: str
    malformed: Sequence[Flaw]
    outcome: Decided | None = None


class Registrar:
    def __init__(self, cell: Cell, journal: Journal, *, simulated: bool) -> None:
        self._cell = cell
        self._journal = journal
        self._simulated = simulated
        self._waiting: list[_Flow] = []

    async def register(
        self, rows: Mapping[int, Registration], actor: str, malformed: Sequence[Flaw]
    ) -> int:
        flow = _Flow(rows, actor, malformed)
        self._waiting.append(flow)
        try:
            while flow.outcome is None:
                async with self._journal.requests:
                    if flow.outcome is None:
                        await self._commit(self._next_flows())
        finally:
            self._waiting.remove(flow)
        if isinstance(flow.outcome, RefusalError):
            raise flow.outcome
        return sum(isinstance(event, SampleRegistered) for event in flow.outcome)

    def _next_flows(self) -> list[_Flow]:
        flows: list[_Flow] = []
        rows = 0
        for flow in self._waiting:
            if flow.outcome is None:
                rows += len(flow.rows)
                if flows and rows > SHARED_ROWS:
                    break
                flows.append(flow)
        return flows

    async def _commit(self, flows: Sequence[_Flow]) -> None:
        asked = [row for flow in flows for row in flow.rows.values()]
        ids, codes = [row.id for row in asked], list({row.type for row in asked})
        stored, types = await self._journal.database.read(
            lambda connection: (load_samples(connection, ids), types_in_use(connection, codes))
        )

        def decide(flow: _Flow, state: CellState) -> list[Event]:
            # The state also has what the flows before this one have registered since the read.
            known = stored | {key: state.samples[key] for key in ids if key in state.samples}
            return register(
                state,
                self._cell,
                flow.rows,
                known,
                types,
                flow.malformed,
                simulated=self._simulated,
            )

        decisions = [(partial(decide, flow), flow.actor) for flow in flows]
        for flow, outcome in zip(flows, await self._journal.commit_each(decisions), strict=True):
            flow.outcome = outcome
