"""The OpenAPI document as a page. It runs no script and loads nothing from elsewhere."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

router = APIRouter(include_in_schema=False)

Node = dict[str, Any]
POLICY = "default-src 'none'; style-src 'self'; base-uri 'none'; frame-ancestors 'none'"
BOUNDS = {
    "minimum": "at least {:.0f}",
    "maximum": "at most {:.0f}",
    "maxLength": "up to {} characters",
    "maxItems": "up to {} items",
}


@router.get("/docs")
async def reference(request: Request) -> HTMLResponse:
    page = _page(request.app.openapi(), str(request.base_url).rstrip("/"))
    return HTMLResponse(page, headers={"Content-Security-Policy": POLICY})


@router.get("/docs/style.css")
async def style() -> Response:
    sheet = files("supervisor.api.routes").joinpath("reference.css").read_bytes()
    return Response(sheet, media_type="text/css")


def _page(document: Node, address: str) -> str:
    schemas = document["components"]["schemas"]
    contents, sections = [], []
    for tag in document["tags"]:
        heading = escape(tag["name"].capitalize())
        contents.append(f"<h2>{heading}</h2>")
        sections.append(f"<h2>{heading}</h2>")
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                if tag["name"] in operation["tags"]:
                    short = _route(method, path.removeprefix("/api/v1"))
                    contents.append(f'<a href="#{operation["operationId"]}">{short}</a>')
                    sections += _operation(method, path, operation, schemas, address)
    sections.append("<h2>Objects</h2>")
    for name, schema in sorted(schemas.items()):
        sections += _object(name, schema)
    title = escape(f"{document['info']['title']} {document['info']['version']}: REST API")
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="/docs/style.css">
<nav aria-label="Routes">{"".join(contents)}</nav>
<main><h1>{title}</h1>{_prose(document["info"]["description"])}
<p>For tools and code generators: <a href="/openapi.json">openapi.json</a>.</p>
{"".join(sections)}</main></html>"""


def _route(method: str, path: str) -> str:
    return f'<b class="{method}">{method.upper()}</b> {escape(path)}'


def _operation(method: str, path: str, operation: Node, schemas: Node, address: str) -> list[str]:
    role = operation["security"][0]["token"][0] if "security" in operation else "open to all"
    parameters = [
        (_code(p["name"]), p["in"], _kind(p["schema"]), _meaning({**p["schema"], **p}))
        for p in operation.get("parameters", ())
    ]
    content = operation.get("requestBody", {}).get("content", {})
    answers = [
        (status, _line(answer["description"]), _content(answer.get("content", {})))
        for status, answer in sorted(operation["responses"].items())
    ]
    return [
        f'<section id="{operation["operationId"]}">',
        f"<h3>{_route(method, path)} <small>{role}</small></h3>",
        _prose(operation.get("description", "")),
        _table(("Parameter", "In", "Type", "Meaning"), parameters),
        f"<p>Body: {_content(content)}</p>" if content else "",
        f"<pre>{escape(_curl(method, address + path, operation, schemas))}</pre>",
        _table(("Status", "Meaning", "Answer"), [a for a in answers if a[0] < "400"]),
        f"<details><summary>Refusals</summary>{refusals}</details>"
        if (
            refusals := _table(
                ("Status", "Meaning", "Answer"), [a for a in answers if a[0] >= "400"]
            )
        )
        else "",
        "</section>",
    ]


def _curl(method: str, url: str, operation: Node, schemas: Node) -> str:
    for parameter in operation.get("parameters", ()):
        for example in parameter["schema"].get("examples", ())[:1]:
            url = url.replace(f"{{{parameter['name']}}}", str(example))
    words = [f"curl {url}" if method == "get" else f"curl -X {method.upper()} {url}"]
    if "security" in operation:
        words.append('-H "Authorization: Bearer $TOKEN"')
    content = operation.get("requestBody", {}).get("content", {})
    if body := content.get("application/json"):
        example = json.dumps(body.get("example") or _example(body["schema"], schemas))
        words += ["-H 'Content-Type: application/json'", f"-d '{example}'"]
    elif content:
        words.append("--data-binary @table.csv")
    return " \\\n  ".join(words)


def _example(schema: Node, schemas: Node) -> object:
    if "examples" in schema:
        return schema["examples"][0]
    if "anyOf" in schema:
        return _example(schema["anyOf"][0], schemas)
    if "$ref" in schema:
        return _example(schemas[_name(schema)], schemas)
    fields = schema["properties"].items()
    return {name: field["examples"][0] for name, field in fields if "examples" in field}


def _object(name: str, schema: Node) -> Iterator[str]:
    yield f'<section id="{escape(name)}"><h3>{escape(name)}</h3>'
    yield _prose(schema.get("description", ""))
    fields = [
        (
            _code(field),
            _kind(part),
            "yes" if field in schema.get("required", ()) else "",
            _meaning(part),
        )
        for field, part in schema.get("properties", {}).items()
    ]
    yield _table(("Field", "Type", "Required", "Meaning"), fields) or f"<p>{_kind(schema)}</p>"
    for example in schema.get("examples", ()):
        yield f"<pre>{escape(json.dumps(example, indent=2))}</pre>"
    yield "</section>"


def _content(content: Node) -> str:
    return " or ".join(
        _kind(body["schema"]) if "json" in media_type else _code(media_type)
        for media_type, body in content.items()
    )


def _kind(schema: Node) -> str:
    if "$ref" in schema:
        name = escape(_name(schema))
        return f'<a href="#{name}">{name}</a>'
    if "anyOf" in schema:
        return " or ".join(map(_kind, schema["anyOf"]))
    if "enum" in schema or "const" in schema:
        return ", ".join(map(_code, schema.get("enum") or [schema["const"]]))
    if "items" in schema:
        return f"list of {_kind(schema['items'])}"
    return escape(schema.get("format") or schema.get("type", "anything"))


def _meaning(schema: Node) -> str:
    schema = {**schema.get("anyOf", [{}])[0], **schema}
    notes = [
        text.format(schema[key]) for key, text in BOUNDS.items() if 0 < schema.get(key, 0) < 1e9
    ]
    if schema.get("default"):
        notes.append(f"by default {schema['default']}")
    return f"{_line(schema.get('description', ''))}<i>{escape(', '.join(notes))}</i>"


def _name(reference: Node) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def _table(headings: Sequence[str], rows: Sequence[Iterable[str]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>" if rows else ""


def _prose(text: str) -> str:
    return "".join(f"<p>{_line(paragraph)}</p>" for paragraph in text.split("\n\n") if paragraph)


def _line(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _code(text: object) -> str:
    return f"<code>{escape(str(text))}</code>"
