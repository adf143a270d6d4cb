"""The OpenAPI document: what FastAPI finds in the routes, and what admission adds to them."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from supervisor.api.error_responses import MEDIA_TYPE, Problem
from supervisor.api.flow_body import Flow

DESCRIPTION = """\
Register samples, follow them through the cell, and take their results.

Every route under `/api/v1` takes `Authorization: Bearer TOKEN`. The roles are `viewer`, `lims`, \
`operator` and `admin`, and each may do all that the ones before it may. Errors are RFC 9457 \
problem documents. Later releases may add routes, fields and events, so pass over what you do not \
know."""
TAGS = (
    *("samples", "results", "sample types", "cell"),
    *("events", "webhooks", "access", "operations"),
)
REFUSALS = {
    400: "The body cannot be read",
    401: "The token is missing, unknown or revoked",
    403: "The token's role does not allow it",
    404: "There is no such thing",
    409: "The state of the cell, or what is stored, does not allow it",
    413: "The body is too large",
    415: "The body is not sent as JSON",
    422: "The request is not valid: `errors` says where",
    429: "Too many requests: wait for `Retry-After`",
    503: "The store fails, or the supervisor is stopping",
}
EXAMPLE = {
    "type": "about:blank",
    "title": "Unprocessable Entity",
    "status": 422,
    "detail": "nothing was registered: row 2, position, '1': "
    "a 500 ml bottle goes in positions 37 to 40",
    "errors": [
        {
            "message": "a 500 ml bottle goes in positions 37 to 40",
            "row": 2,
            "field": "position",
            "value": "1",
        }
    ],
}


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=DESCRIPTION,
        routes=app.routes,
        tags=[{"name": name} for name in TAGS],
    )
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    _, unseen = models_json_schema(
        [(Flow, "validation"), (Problem, "serialization")],
        ref_template="#/components/schemas/{model}",
    )
    schemas.update(unseen["$defs"])
    schemas["Problem"]["examples"] = [EXAMPLE]
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            for status in _refusals(path, method, operation):
                answer = {"description": REFUSALS[status], "content": content}
                operation["responses"][str(status)] = answer
    return document


def _refusals(path: str, method: str, operation: dict[str, Any]) -> list[int]:
    guarded, has_body = "security" in operation, "requestBody" in operation
    applies = {
        400: has_body,
        401: guarded,
        403: guarded and operation["security"] != [{"token": ["viewer"]}],
        404: "{" in path,
        409: method == "post",
        413: has_body,
        415: has_body and "text/csv" not in operation["requestBody"]["content"],
        422: has_body or "parameters" in operation,
        429: guarded,
        503: path != "/healthz",
    }
    return [status for status in REFUSALS if applies[status]]
