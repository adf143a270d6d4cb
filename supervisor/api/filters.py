"""The query that picks samples, for the list and for the exports."""

from datetime import date, datetime, time
from typing import Annotated, Literal

from pydantic import BaseModel, Field, PlainValidator, WithJsonSchema

from supervisor.api.bodies import Cursor, Limit
from supervisor.cell.lab import Lab
from supervisor.errors import Flaw, InputError
from supervisor.files.keys import stored_spellings
from supervisor.files.moments import TIME_FORM, with_real_zone
from supervisor.state.sample import SampleState
from supervisor.store.history import Search


def _day_or_time(text: object) -> date:
    """Pydantic by itself would take a number, or digits, for seconds since 1970."""
    iso = text.upper() if isinstance(text, str) else ""
    try:
        read = (
            date.fromisoformat(iso)
            if len(iso) <= len("2026-03-05")
            else datetime.fromisoformat(iso)
        )
    except ValueError:
        raise ValueError(f"this is not a day, or a date and time: {TIME_FORM}") from None
    return with_real_zone(read) if isinstance(read, datetime) else read


Bound = Annotated[
    date,
    PlainValidator(_day_or_time),
    WithJsonSchema({"type": "string", "examples": ["2026-03-05", "2026-03-05T08:30:00+01:00"]}),
]


class Period(BaseModel):
    since: Bound | None = Field(
        default=None, description="At or after this time, or the start of this day in the lab"
    )
    before: Bound | None = Field(default=None, description="Before this time or day")

    def bounds(self, lab: Lab) -> tuple[datetime | None, datetime | None]:
        return _instant("since", self.since, lab), _instant("before", self.before, lab)


def _instant(field: str, bound: date | None, lab: Lab) -> datetime | None:
    if bound is None:
        return None
    if not isinstance(bound, datetime):
        return datetime.combine(bound, time(), lab.tzinfo)
    try:
        return bound if bound.tzinfo else lab.placed(bound)
    except ValueError as error:
        flaw = Flaw(f"{error}: {TIME_FORM}", field=field, value=bound.isoformat())
        raise InputError("the request is not valid", [flaw]) from None


class SampleFilter(Period):
    """The period is of when a sample ended or, if it is unfinished, was registered."""

    q: str = Field(default="", max_length=256, description="Part of an id, type or name, any case")
    id: list[str] = Field(default=[], max_length=100, description="A whole id; may be repeated")
    state: list[SampleState] = Field(default=[], max_length=100, description="May be repeated")
    type: str = Field(default="", max_length=128, description="The code of a sample type")
    urgency: int | None = Field(default=None, ge=0, le=2)
    order: Literal["oldest", "newest"] = Field(default="oldest", description="By registration")

    def search(self, lab: Lab) -> Search:
        since, before = self.bounds(lab)
        return Search(
            text=self.q,
            ids=[spelling for text in self.id for spelling in stored_spellings(text)],
            states=self.state,
            type=self.type,
            urgency=self.urgency,
            since=since,
            before=before,
            newest_first=self.order == "newest",
        )


class SamplePaging(SampleFilter):
    limit: Limit = 100
    cursor: Cursor = Field(default="", description="`next` of the page before")
