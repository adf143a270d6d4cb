"""The English sentences in the source that a reader of the API or of a notification may be sent."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from supervisor.languages.templates import PLACEHOLDER, outline

ROOT = Path(__file__).parents[2]
SEARCHED = ("supervisor", "drivers", "planner/untangling.py")
NOT_SHOWN = Path(__file__).with_name("not_shown.txt")
"""The modules and strings that never reach such a reader."""
SILENT_CALLS = re.compile(
    r"(logger|log|re)\.\w+|Field|Query|Path|Header|HTTPBearer|APIRouter|router\.\w+|Layout|Command|BadZipFile|print|text"
    r"|.*\.(execute|exec_driver_sql|prefix_with|removeprefix|add_format)"
)
"""Their own strings are documentation, logs, SQL or patterns."""
TWO_WORDS = re.compile(r"[a-z]{2}[,:]? | \(?[a-z]{2}")
LIKELY_MESSAGES = re.compile(r"error|reason|cause|failure|message|obstacle|flaw|why")


def sentences() -> dict[str, str]:
    """As templates, each with a file that has it. The kinds of their placeholders are guesses."""
    lines = NOT_SHOWN.read_text("utf-8").splitlines()
    silent = {outline(line) for line in lines if line and not line.startswith("#")}
    found: dict[str, tuple[str, str]] = {}
    for part in map(ROOT.joinpath, SEARCHED):
        for path in sorted(part.rglob("*.py")) if part.is_dir() else [part]:
            module = path.relative_to(ROOT)
            if silent.isdisjoint(each.as_posix() for each in (module, *module.parents)):
                for template in templates_in(ast.parse(path.read_bytes())):
                    found.setdefault(outline(template), (template, module.as_posix()))
    return dict(entry for key, entry in found.items() if " ".join(key.split()) not in silent)


def templates_in(node: ast.AST) -> Iterator[str]:
    children = list(ast.iter_child_nodes(node))
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Assert():
            return
        case ast.Call(func=called) if SILENT_CALLS.fullmatch(ast.unparse(called)):
            children = [called]
        case ast.Constant(value=str(text)):
            yield from _if_a_sentence(text)
        case ast.JoinedStr(values=parts):
            yield from _if_a_sentence(_template(parts))
            children = [part.value for part in parts if isinstance(part, ast.FormattedValue)]
    for child in children:
        yield from templates_in(child)


def _if_a_sentence(template: str) -> list[str]:
    return [template] if TWO_WORDS.search(PLACEHOLDER.sub("0", template)) else []


def _template(parts: list[ast.expr]) -> str:
    pieces: list[str] = []
    names: set[str] = set()
    for part in parts:
        if isinstance(part, ast.FormattedValue):
            name = ["value", *re.findall(r"[a-z][a-z_]*", ast.unparse(part.value).lower())][-1]
            name += str(len(names) + 1) if name in names else ""
            names.add(name)
            kind = ":message" if LIKELY_MESSAGES.search(name) else ""
            pieces.append(f"{{{name}{':quoted' if part.conversion == ord('r') else kind}}}")
        elif isinstance(part, ast.Constant):
            pieces.append(str(part.value))
    return "".join(pieces)
