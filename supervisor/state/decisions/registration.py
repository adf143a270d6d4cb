"""Registering a flow, all or nothing, and loading its bottles."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment
from supervisor.errors import ConflictError, Flaw, InputError
from supervisor.state.cell import CellState
from supervisor.state.decisions.samples import active
from supervisor.state.event import Event
from supervisor.state.sample import Registration, Sample, Spot
from supervisor.state.sample_events import SampleLoaded, SampleRegistered

MOST_ACTIVE_SAMPLES = 10_000


def register(
    state: CellState,
    cell: Cell,
    rows: Mapping[int, Registration],
    known: Mapping[str, Sample],
    types: Mapping[str, Treatment],
    malformed: Sequence[Flaw],
    *,
    simulated: bool,
) -> list[Event]:
    """Rows that repeat an earlier registration are passed over, so a resend does nothing.

    `malformed` names the rows that could not be read, so that one refusal names all bad rows.
    """
    contradictions = [
        Flaw("is already registered with other content", row, "id", asked.id)
        for row, asked in rows.items()
        if asked.id in known and known[asked.id].registration != asked
    ]
    new = {row: asked for row, asked in rows.items() if asked.id not in known}
    flaws = [*malformed, *_repeats(rows, "id"), *_repeats(new, "position")]
    outdated = {code: cell.flaws(treatment) for code, treatment in types.items()}
    for row, asked in new.items():
        if flaw := _unusable(asked, outdated) or _misplaced(state, cell, asked, types[asked.type]):
            flaws.append(replace(flaw, row=row))
    if flaws:
        by_row = sorted([*flaws, *contradictions], key=lambda flaw: flaw.row or 0)
        raise InputError("nothing was registered", by_row)
    if contradictions:
        raise ConflictError("nothing was registered", contradictions)
    must_have_room(state, len(new))
    events: list[Event] = []
    for asked in new.values():
        events.append(SampleRegistered(asked.id, asked, types[asked.type], simulated))
        if asked.position is not None:
            events.append(SampleLoaded(asked.id, Spot(cell.rack.name, asked.position)))
    return events


def load(state: CellState, cell: Cell, sample_id: str, position: int) -> list[Event]:
    """Saying it twice changes nothing."""
    sample = active(state, sample_id)
    if sample.trail:
        loaded_at = sample.trail[0].position
        if loaded_at == position:
            return []
        raise ConflictError(f"{sample_id} has already been loaded, at position {loaded_at}")
    return [SampleLoaded(sample_id, to_place(state, cell, sample, position))]


def to_place(state: CellState, cell: Cell, sample: Sample, position: int) -> Spot:
    """The rack position, if the bottle fits it and it is free."""
    spot = Spot(cell.rack.name, position)
    if flaw := _misfit(cell, sample.treatment, position):
        raise InputError(f"{sample.id} was not loaded", [flaw])
    if flaw := _occupied(state, spot):
        raise ConflictError(f"{sample.id} was not loaded", [flaw])
    return spot


def must_have_room(state: CellState, count: int) -> None:
    if count and len(state.samples) + count > MOST_ACTIVE_SAMPLES:
        raise ConflictError(f"at most {MOST_ACTIVE_SAMPLES} samples may be unfinished at one time")


def _repeats(rows: Mapping[int, Registration], field: str) -> Iterator[Flaw]:
    first_row: dict[object, int] = {}
    for row, asked in rows.items():
        value = getattr(asked, field)
        if value is not None and first_row.setdefault(value, row) != row:
            yield Flaw(f"is also given in row {first_row[value]}", row, field, str(value))


def _unusable(asked: Registration, outdated: Mapping[str, Sequence[Flaw]]) -> Flaw | None:
    """A type may have been saved before the cell file was changed."""
    if asked.type not in outdated:
        return Flaw("there is no such sample type, or it is retired", None, "type", asked.type)
    if flaws := outdated[asked.type]:
        return Flaw(f"does not fit this cell: {flaws[0]}", None, "type", asked.type)
    return None


def _misplaced(
    state: CellState, cell: Cell, asked: Registration, treatment: Treatment
) -> Flaw | None:
    if asked.position is None:
        return None
    spot = Spot(cell.rack.name, asked.position)
    return _misfit(cell, treatment, asked.position) or _occupied(state, spot)


def _misfit(cell: Cell, treatment: Treatment, position: int) -> Flaw | None:
    fitting = cell.rack.positions_for(treatment.volume)
    if position in fitting:
        return None
    together = fitting[-1] - fitting[0] + 1 == len(fitting)
    where = f"{fitting[0]} to {fitting[-1]}" if together else ", ".join(map(str, fitting))
    message = f"a {treatment.volume} ml bottle goes in positions {where}"
    return Flaw(message, None, "position", str(position))


def _occupied(state: CellState, spot: Spot) -> Flaw | None:
    if spot not in state.taken:
        return None
    holder = state.bottles.get(spot)
    if holder is None:
        message = "the arm has yet to leave it: start the cell first"
    elif holder.has_ended:
        message = f"still holds {holder.id}, which is {holder.state}: record its removal first"
    else:
        message = f"already holds {holder.id}"
    return Flaw(message, None, "position", str(spot.position))
