"""What requests and answers have in common."""

import json
from collections.abc import Callable, Coroutine, Iterable
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Path, Request, Response
from fastapi.routing import APIRoute
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    RootModel,
    ValidationInfo,
)

from supervisor.api.limits import PAGE_ITEMS
from supervisor.cell.lab import Lab
from supervisor.files.documents import read_document
from supervisor.files.keys import MAX_KEY_LENGTH, checked_key
from supervisor.files.moments import moment

T = TypeVar("T")
_AnyJson = RootModel[Any]

# Control characters, line and paragraph separators, and the marks that make text read backwards.
UNPRINTABLE = r"\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069"


def whole(number: object) -> object:
    """In JSON 2.0 is a whole number, and neither "2" nor true is."""
    if isinstance(number, str | bool):
        raise ValueError("it should be a whole number, without quotes")
    return number


def _in_the_lab(text: object, validation: ValidationInfo) -> datetime:
    return moment(text if isinstance(text, str) else "", validation.context or Lab())


_PRINTABLE = Field(json_schema_extra={"pattern": f"^[^{UNPRINTABLE}]*$"})
Key = Annotated[
    str, Field(min_length=1, max_length=MAX_KEY_LENGTH), _PRINTABLE, AfterValidator(checked_key)
]
Reason = Annotated[str, Field(max_length=256)]
LabMoment = Annotated[datetime, BeforeValidator(_in_the_lab)]
"""Read as in a table. The context of the validation is the `Lab`."""
RackPosition = Annotated[int, Field(ge=1, lt=10**6, examples=[37]), BeforeValidator(whole)]
Urgency = Annotated[
    int, Field(ge=0, le=2, description="0 goes first", examples=[0]), BeforeValidator(whole)
]
Limit = Annotated[int, Field(ge=1, le=PAGE_ITEMS, description="The most items in one page")]
Cursor = Annotated[str, Field(pattern=r"^[0-9]{0,15}$")]
"""It may be empty, as that is how HTTP libraries send a cursor that is still null."""
Number = Annotated[int, Path(alias="id", ge=1, le=2**53, examples=[2])]


class Body(BaseModel):
    """A misspelt field is refused rather than ignored."""

    model_config = ConfigDict(extra="forbid")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="The cursor of the next page; null on the last")


def as_page(items: Iterable[str], following: str | None) -> Response:
    """A `Page` of items that are JSON already. Written in one go, it would hold up the arm."""
    page = f'{{"items":[{",".join(items)}],"next":{json.dumps(following)}}}'
    return Response(page, media_type="application/json")


def parse_json(body: bytes) -> Any:
    """Refuses deep nesting and a key given twice, as for a file."""
    return read_document(body, _AnyJson, "request").root


class StrictRoute(APIRoute):
    """FastAPI's own parser takes the last of two keys, and gives no cause for what it refuses."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_strictly(request: Request) -> Response:
            if "json" in request.headers.get("content-type", "") and (body := await request.body()):
                parse_json(body)
            return await handle(request)

        return handle_strictly if self.body_field else handle
