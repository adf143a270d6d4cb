"""A sample as its stored record. Nothing is written that would not load, and every row loads."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BeforeValidator, TypeAdapter
from sqlalchemy import select

from supervisor.cell.treatment import Treatment
from supervisor.errors import InputError
from supervisor.state.sample import Ending, Registration, Sample
from supervisor.store import schema
from supervisor.store.released import translated_sample

T = TypeVar("T")

SAMPLE: TypeAdapter[Sample] = TypeAdapter(Annotated[Sample, BeforeValidator(translated_sample)])
UNREADABLE = "its stored record cannot be read"
DAMAGE = (ValueError, LookupError, TypeError, OverflowError)
"""What reading a document may raise. Pydantic's errors are ValueErrors."""


class Record(NamedTuple):
    """Not parsed yet: that takes longer than finding it, and the caller chooses when."""

    number: int
    id: str
    type: str
    state: str
    urgency: int
    dated: float
    active: bool
    document: str

    def sample(self) -> Sample:
        with suppress(*DAMAGE):
            return SAMPLE.validate_json(self.document)
        with suppress(*DAMAGE):
            return SAMPLE.validate_json(_with_sampling_time_in_utc(self.document))
        return self._stand_in()

    def _stand_in(self) -> Sample:
        """What the row's other columns say. Start-up ends one that was active."""
        date = datetime.fromtimestamp(self.dated, UTC)
        state: Any = self.state
        ending = None if self.active or state == "done" else Ending(state, UNREADABLE)
        treatment = Treatment(code=self.type, name=UNREADABLE, urgency=1, bottle="XXX1", lane=1)
        return Sample(
            self.number,
            Registration(self.id, self.type),
            treatment,
            self.urgency,
            registered_at=date,
            simulated=False,
            todo=(),
            state=state,
            ending=ending,
            ended_at=None if self.active else date,
            results_lost=True,
        )


RECORDS = select(*(schema.samples.c[name] for name in Record._fields))


def must_load(adapter: TypeAdapter[T], value: T, what: str) -> None:
    try:
        adapter.validate_json(adapter.dump_json(value))
    except DAMAGE as error:
        cause = " ".join(str(error).split("[type=")[0].splitlines()[-2:]).strip()
        raise InputError(f"nothing was stored, as {what} could not be read back: {cause}") from None


def _with_sampling_time_in_utc(document: str) -> str:
    """Release 1.0.0 could write a zone as +24:00, which nothing reads."""
    tree = json.loads(document)
    written = re.fullmatch(r"(.*)([+-])24:00", tree["registration"]["sampled_at"])
    if written:
        day = timedelta(days=-1 if written[2] == "+" else 1)
        moment = datetime.fromisoformat(written[1]).replace(tzinfo=UTC)
        with suppress(OverflowError):
            moment += day
        tree["registration"]["sampled_at"] = moment.isoformat()
    return json.dumps(tree)
