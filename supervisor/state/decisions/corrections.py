"""Putting a mistake right, which is cheap until the arm has the bottle, and running it again."""

from collections.abc import Iterator, Sequence

from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment
from supervisor.errors import ConflictError, Flaw, InputError
from supervisor.state.allowed import SAMPLE, require, sample_case
from supervisor.state.cell import CellState
from supervisor.state.conditions import OfSample
from supervisor.state.correction_events import (
    CancelUndone,
    SampleRerun,
    SampleUnloaded,
    TreatmentChanged,
)
from supervisor.state.decisions.registration import must_have_room, to_place
from supervisor.state.event import Event
from supervisor.state.sample import Sample, Spot
from supervisor.state.sample_events import BottleRemoved, SampleLoaded


def unload(state: CellState, sample_id: str) -> list[Event]:
    """Saying it twice changes nothing."""
    if not require(SAMPLE["unload"], case := sample_case(state, sample_id)):
        return []
    return [BottleRemoved(sample_id) if case.sample.has_ended else SampleUnloaded(sample_id)]


def change_position(state: CellState, cell: Cell, sample_id: str, position: int) -> list[Event]:
    require(SAMPLE["position"], case := sample_case(state, sample_id))
    sample = case.sample
    if sample.at == Spot(cell.rack.name, position):
        return []
    loaded = SampleLoaded(sample_id, to_place(state, cell, sample, position))
    return [*unload(state, sample_id), loaded]


def change_type(state: CellState, cell: Cell, sample_id: str, treatment: Treatment) -> list[Event]:
    require(SAMPLE["type"], case := sample_case(state, sample_id))
    sample = case.sample
    _must_fit(cell, treatment)
    if flaw := _misplaced(cell, sample, treatment):
        raise ConflictError(f"the type of {sample_id} was not changed", [flaw])
    return [] if sample.treatment == treatment else [TreatmentChanged(sample_id, treatment)]


def apply_to_waiting(state: CellState, cell: Cell, treatments: Sequence[Treatment]) -> list[Event]:
    """All or nothing."""
    waiting = list(waiting_samples(state, treatments))
    if flaws := [flaw for pair in waiting if (flaw := _misplaced(cell, *pair))]:
        raise ConflictError("nothing was saved", flaws)
    return [TreatmentChanged(sample.id, treatment) for sample, treatment in waiting]


def waiting_samples(
    state: CellState, treatments: Sequence[Treatment]
) -> Iterator[tuple[Sample, Treatment]]:
    """Those that the arm has not had, and that these treatments would change, each with its own."""
    by_code = {treatment.code: treatment for treatment in treatments}
    for sample in state.samples.values() if by_code else ():
        treatment = by_code.get(sample.treatment.code)
        if sample.is_waiting and treatment and treatment != sample.treatment:
            yield sample, treatment


def undo_cancel(state: CellState, cell: Cell, sample: Sample, *, simulated: bool) -> list[Event]:
    """Saying it twice changes nothing."""
    if not require(SAMPLE["uncancel"], OfSample(state, sample)):
        return []
    if sample.simulated != simulated:
        raise ConflictError(f"{sample.id} was registered on other hardware: run it again instead")
    _must_fit(cell, sample.treatment)
    must_have_room(state, 1)
    return [CancelUndone(sample.id, sample)]


def rerun(
    state: CellState, cell: Cell, sample: Sample, treatment: Treatment, *, simulated: bool
) -> list[Event]:
    """A cancelled bottle that is still in the rack stays loaded."""
    require(SAMPLE["rerun"], OfSample(state, sample))
    _must_fit(cell, treatment)
    must_have_room(state, 1)
    again = SampleRerun(sample.id, treatment, simulated, sample)
    if not sample.in_rack or not sample.at:
        return [again]
    if flaw := _misplaced(cell, sample, treatment):
        raise ConflictError(f"{sample.id} was not registered again", [flaw])
    return [again, SampleLoaded(sample.id, sample.at)]


def _must_fit(cell: Cell, treatment: Treatment) -> None:
    """A type may have been saved before the cell file was changed."""
    if flaws := cell.flaws(treatment):
        raise InputError(f"type {treatment.code} does not fit this cell", flaws)


def _misplaced(cell: Cell, sample: Sample, treatment: Treatment) -> Flaw | None:
    if not sample.at or sample.at.position in cell.rack.positions_for(treatment.volume):
        return None
    message = (
        f"{sample.id} stands in position {sample.at.position}, which is not for "
        f"{treatment.volume} ml: unload it first"
    )
    return Flaw(message, field="bottle", value=treatment.bottle)
