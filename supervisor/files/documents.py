"""JSON files, read strictly."""

import json
import re
from collections import Counter
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, FailFast, Field, ValidationError
from pydantic_core import ErrorDetails

from supervisor.errors import Flaw, InputError
from supervisor.files.limits import MAX_NESTING, check_bytes
from supervisor.files.text import decode, shortened

STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
WORDING = {
    "missing": "this is missing",
    "extra_forbidden": "there is no such key",
    "model_type": "it should be an object, in braces",
    "int_type": "it should be a whole number",
    "string_too_short": "it should not be empty",
    "too_short": "it should not be empty",
}

Item = TypeVar("Item")
Document = TypeVar("Document", bound=BaseModel)


def _without_point(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _printable(name: str) -> str:
    if not name.isprintable():
        raise ValueError("it should hold printable characters only")
    return name


# A file of many thousands of bad items is refused for the first, as quickly as a small one.
Items = Annotated[list[Item], FailFast()]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_without_point)]
Name = Annotated[
    str,
    Field(min_length=1, max_length=128),
    BeforeValidator(_number_as_text),
    AfterValidator(_printable),
]


def read_document(data: bytes, model: type[Document], name: str) -> Document:
    check_bytes(data)
    text = decode(data)
    if not text.strip():
        raise InputError("the file is empty")
    _check_nesting(text)
    try:
        content = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {where}: {error.msg}") from None
    except ValueError:
        raise InputError("a number has far too many digits") from None
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(f"this is not a valid {name}", [*map(_flaw, error.errors())]) from None


def _check_nesting(text: str) -> None:
    depth = 0
    for token in STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            raise InputError(f"the JSON is nested past the limit of {MAX_NESTING} levels")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        twice, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {twice!r} is given twice in one object")
    return content


def _flaw(error: ErrorDetails) -> Flaw:
    """Lists count from 1, as rows do."""
    path = ".".join(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    message = WORDING.get(error["type"], error["msg"].replace("Input", "it", 1))
    given = error["input"]
    if error["type"] == "int_type" and isinstance(given, str):
        message += ", without quotes"
    value = None
    if not isinstance(given, dict | list):
        value = shortened(given if isinstance(given, str) else json.dumps(given))
    return Flaw(message.removeprefix("Value error, "), field=path, value=value)
