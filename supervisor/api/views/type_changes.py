"""What saving some treatments would change."""

from collections import Counter
from collections.abc import Mapping, Sequence

from pydantic import BaseModel, Field

from supervisor.cell.treatment import Treatment
from supervisor.state.cell import CellState
from supervisor.state.decisions.corrections import waiting_samples

Value = str | int | bool | None


class FieldChange(BaseModel):
    field: str
    before: Value
    after: Value


class TypeChange(BaseModel):
    code: str
    name: str
    new: bool
    fields: list[FieldChange] = Field(description="Those that differ; none for a new type")
    waiting: int = Field(description="Its samples that the arm has not had, with another treatment")


def type_changes(
    treatments: Sequence[Treatment], stored: Mapping[str, tuple[Treatment, bool]], state: CellState
) -> list[TypeChange]:
    """`stored` has each type with whether it is retired. An unchanged type is left out."""
    waiting = Counter(sample.treatment.code for sample, _ in waiting_samples(state, treatments))
    changes = []
    for treatment in treatments:
        code, fields = treatment.code, []
        if code in stored:
            before = vars(stored[code][0]) | {"retired": stored[code][1]}
            fields = [
                FieldChange(field=field, before=before[field], after=after)
                for field, after in (vars(treatment) | {"retired": False}).items()
                if before[field] != after
            ]
        change = TypeChange(
            code=code,
            name=treatment.name,
            new=code not in stored,
            fields=fields,
            waiting=waiting[code],
        )
        if change.new or change.fields or change.waiting:
            changes.append(change)
    return changes
