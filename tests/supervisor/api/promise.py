"""What breaks a client written against an OpenAPI document. Run it to keep this version's."""

import json
import sys
from pathlib import Path

from supervisor.api.app import routes_only

KEPT = Path(__file__).parents[2] / "data" / "openapi.json"
"""That of release 1.0.0. Each later one stands beside it, under its version."""
ALL_KEPT = sorted(KEPT.parent.glob("openapi*.json"))
LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new):
    return list(_Comparison(old, new).routes())


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method, old in operations.items():
                where = f"{method.upper()} {path}"
                if new := self.new["paths"].get(path, {}).get(method):
                    yield from self.request(old, new, where)
                    yield from self.answers(old, new, where)
                else:
                    yield f"{where} is gone"

    def request(self, old, new, where):
        if old.get("security") != new.get("security"):
            yield f"{where} needs another role"
        yield from self.schema(_parameters(old), _parameters(new), where, sent=True)
        was, now = old.get("requestBody", {}), new.get("requestBody", {})
        if now.get("required") and not was.get("required"):
            yield f"{where} needs a body"
        yield from self.content(was, now, where, sent=True)

    def answers(self, old, new, where):
        for status, answer in old["responses"].items():
            if status in new["responses"]:
                yield from self.content(answer, new["responses"][status], where, sent=False)
            elif status < "300":
                yield f"{where} no longer answers {status}"

    def content(self, old, new, where, sent):
        for media_type, body in old.get("content", {}).items():
            if now := new.get("content", {}).get(media_type):
                yield from self.schema(body["schema"], now["schema"], where, sent)
            else:
                yield f"{where} has lost {media_type}"

    def schema(self, old, new, where, sent):
        """What is sent may only widen, and what is answered only narrow. Both may gain fields."""
        was, now = _by_type(old, self.old), _by_type(new, self.new)
        if was.keys() - now.keys() if sent else now.keys() - was.keys():
            yield f"{where} has another type"
        for kind in was.keys() & now.keys():
            yield from self.values(was[kind], now[kind], where, sent)
            yield from self.parts(was[kind], now[kind], where, sent)

    def values(self, old, new, where, sent):
        if not sent:
            narrowed = set(old.get("enum", ())) - set(new.get("enum", old.get("enum", ())))
        else:
            narrowed = (
                any(key in new and new[key] > old.get(key, -float("inf")) for key in LOWER)
                or any(key in new and new[key] < old.get(key, float("inf")) for key in UPPER)
                or new.get("pattern") not in (None, old.get("pattern"))
                or ("enum" in new and not set(old.get("enum", [None])) <= set(new["enum"]))
            )
        if narrowed:
            yield f"{where} has fewer values"

    def parts(self, old, new, where, sent):
        if "items" in old:
            yield from self.schema(old["items"], new.get("items", {}), where, sent)
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(field, new["properties"][name], f"{where} {name}", sent)
            else:
                yield f"{where} {name} is gone"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in sorted(now - was if sent else (was - now) & new.get("properties", {}).keys()):
            yield f"{where} {name} {'is required' if sent else 'may be missing'}"


def _parameters(operation):
    parameters = operation.get("parameters", ())
    return {
        "type": "object",
        "properties": {parameter["name"]: parameter["schema"] for parameter in parameters},
        "required": [parameter["name"] for parameter in parameters if parameter.get("required")],
    }


def _by_type(schema, document):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _by_type(document["components"]["schemas"][name], document)
    if "anyOf" in schema:
        return {k: v for one in schema["anyOf"] for k, v in _by_type(one, document).items()}
    return {schema.get("type"): schema}


if __name__ == "__main__":
    current = routes_only().openapi()
    if broken := [
        why for kept in ALL_KEPT for why in breaks(json.loads(kept.read_text()), current)
    ]:
        sys.exit("\n  ".join(["This would break clients:", *broken]))
    latest = KEPT.with_stem(f"openapi-{current['info']['version']}")
    latest.write_text(json.dumps(current, indent=1, ensure_ascii=False) + "\n")
