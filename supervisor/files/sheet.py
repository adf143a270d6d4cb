"""A table as any format gives it: rows of text, before a heading has been found."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Sheet:
    rows: dict[int, list[str]]
    """The rows that hold something, by the number that a spreadsheet gives them."""
    name: str = ""
    doubts: dict[tuple[int, int], str] = field(default_factory=dict)
    """Why a value cannot be trusted, by row and index. It matters only if the column is read."""
