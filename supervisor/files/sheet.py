"""A table as any format gives it: rows of text, before a heading has been found."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Sheet:
    rows: dict[int, list[str]]
    """The rows that hold something, by the number that a spreadsheet gives them."""
    name: str = ""
    doubts: dict[tuple[int, int], str] = field(default_factory=dict)
    """Why a value cannot be trusted, by row and index. It matters only if the column is read."""
    labels: dict[tuple[int, int], str | None] = field(default_factory=dict)
    """How a number is seen, where that is not its value. None if that cannot be told."""
    dates: set[tuple[int, int]] = field(default_factory=set)
    """The values that a workbook holds as dates or times."""
    hidden: bool = False

    @property
    def is_of_a_workbook(self) -> bool:
        return bool(self.name)
