"""What a workbook's number format makes of a value (ECMA-376, part 1, 18.8.31)."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

EXACT_DIGITS = 15
LONGEST_FORMAT = 255
TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
PLACES = {"0": "0", "?": " ", "#": ""}
"""What each place for a digit shows when the number has none for it."""
_ROUNDING = Context(prec=1000, rounding=ROUND_HALF_UP)


@dataclass(frozen=True, slots=True)
class Shown:
    amount: str
    """For a column of numbers: the exact value, unless the format adds to it, as in `20 min`."""
    label: str | None
    """For an id: just what is seen. None if that cannot be told, or differs between computers."""


def shown_number(value: float, number_format: str) -> Shown:
    plain = str(int(value)) if value == int(value) else format(value, f".{EXACT_DIGITS}g")
    sections = _sections(number_format)
    if sections is None:
        return Shown(plain, None)
    index = 1 if value < 0 and sections[1:] else 2 if value == 0 and sections[2:] else 0
    tokens, sign = sections[index], "-" if value < 0 and index == 0 else ""
    if any(token.lower() in ("general", "@") for token in tokens):
        text = (sign + _filled(tokens, plain.removeprefix("-"))).strip()
        return Shown(text if value >= 0 else plain, text)
    if not any(token in PLACES for token in tokens):
        return Shown(plain, _filled(tokens, "").strip())
    if any(token.lower() in ("e+", "e-", "/") for token in tokens):
        return Shown(plain, None)
    number = abs(Decimal(plain)) * 100 ** tokens.count("%")
    text = (sign + _digits(number, tokens)).strip()
    last_place = max(at for at, token in enumerate(tokens) if token in PLACES)
    is_scaled = "," in tokens[last_place:]
    is_grouped = "," in tokens and number >= 1000
    is_padded = text.lstrip("0") == plain
    adds = is_padded or (value >= 0 and not is_scaled and not re.fullmatch("[0-9.]*", text))
    return Shown(text if adds else plain, None if is_scaled or is_grouped else text)


def shown_text(text: str, number_format: str) -> str:
    sections = _sections(number_format)
    return _filled(sections[-1], text) if sections and "@" in sections[-1] else text


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[list[str]] | None:
    """For positive numbers, negative ones, zero and text. None if conditions choose among them."""
    if len(number_format) > LONGEST_FORMAT:
        return None
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format or "General"):
        if token.startswith(("[<", "[>", "[=")):
            return None
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _filled(tokens: list[str], value: str) -> str:
    return "".join(value if t.lower() in ("general", "@") else _literal(t) for t in tokens)


def _literal(token: str) -> str:
    """Colours, and blanks that only align, are no part of the text."""
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if len(token) > 1:
        return token[1:-1] if token[0] == '"' else token[1] if token[0] == "\\" else ""
    return token


def _digits(number: Decimal, tokens: list[str]) -> str:
    """Without separators for thousands."""
    tokens = [token for token in tokens if token != ","]
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    decimals = sum(token in PLACES for token in after)
    rounded = number.quantize(Decimal(10) ** -decimals, context=_ROUNDING)
    whole, _, fraction = f"{rounded:f}".partition(".")
    text = _whole_part(whole.lstrip("0"), before) + "." * (point < len(tokens))
    digits = iter(fraction.rstrip("0"))
    return text + "".join(next(digits, PLACES[t]) if t in PLACES else _literal(t) for t in after)


def _whole_part(digits: str, tokens: list[str]) -> str:
    """Places are filled from the right, and the first takes all the digits that are left."""
    first = next((at for at, token in enumerate(tokens) if token in PLACES), None)
    text = digits if first is None else ""
    for at, token in reversed([*enumerate(tokens)]):
        if token in PLACES:
            digits, taken = ("", digits) if at == first else (digits[:-1], digits[-1:])
            text = (taken or PLACES[token]) + text
        else:
            text = _literal(token) + text
    return text
