"""Results as a workbook. Dates, numbers and flags are stored as such, so any locale reads them."""

import io
from collections.abc import Iterable, Sequence
from datetime import MAXYEAR, datetime
from tempfile import TemporaryDirectory
from typing import Self

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from supervisor.api.reader import say, why_it_ends
from supervisor.api.views.result_tables import RESULTS
from supervisor.cell.config import Cell
from supervisor.errors import InputError
from supervisor.state.sample import Sample

MOST_ROWS = 2**20
"""Of a sheet in Excel."""
ADDED = ("urgency", "turnaround_s", "due", "late", "production_unit", "zone")
OF_A_RESULT = ("id", "type", *RESULTS.columns, "simulated", *ADDED)
OF_A_SAMPLE = (
    *("id", "type", "name", "state", "reason"),
    *("sampled_at", "registered_at", "ended_at", "simulated", *ADDED),
)
WIDE = ("id", "name", "reason", "zone", "due", "sampled_at", "registered_at", "ended_at")


class ResultWorkbook:
    """Rows go to temporary files as they come, so that memory does not grow with them."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._folder = TemporaryDirectory(prefix="a465-", ignore_cleanup_errors=True)
        self._content = io.BytesIO()
        self._book = Workbook(self._content, {"constant_memory": True, "tmpdir": self._folder.name})
        self._as_date = self._book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._as_text = self._book.add_format({"num_format": "@"})
        self._rows: dict[Worksheet, int] = {}
        self._results = self._sheet("results", OF_A_RESULT)
        self._samples = self._sheet("samples", OF_A_SAMPLE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def add(self, sample: Sample) -> None:
        facts = _facts(sample) | {"zone": self._cell.lab.zone or "UTC"}
        self._append(self._samples, (facts[column] for column in OF_A_SAMPLE))
        for row in RESULTS.rows(sample, self._cell):
            values = dict(zip(RESULTS.columns, row, strict=True)) | facts
            values["result"] = say(str(values["result"]), "result")
            if not values["valid"]:
                values["value"] = say(str(values["value"]), "missing")
            self._append(self._results, (values[column] for column in OF_A_RESULT))

    def packed(self) -> bytes:
        """It blocks for long."""
        for sheet, columns in ((self._results, OF_A_RESULT), (self._samples, OF_A_SAMPLE)):
            sheet.autofilter(0, 0, self._rows[sheet] - 1, len(columns) - 1)
        self._book.close()
        return self._content.getvalue()

    def _sheet(self, name: str, columns: Sequence[str]) -> Worksheet:
        sheet = self._book.add_worksheet(say(name, "heading"))
        headings = [say(column, "heading") for column in columns]
        for index, (column, heading) in enumerate(zip(columns, headings, strict=True)):
            sheet.set_column(index, index, 20 if column in WIDE else max(len(heading) + 4, 11))
        sheet.write_row(0, 0, headings, self._book.add_format({"bold": True}))
        sheet.freeze_panes(1, 1)
        self._rows[sheet] = 1
        return sheet

    def _append(self, sheet: Worksheet, values: Iterable[object]) -> None:
        row = self._rows[sheet]
        if row == MOST_ROWS:
            raise InputError(
                f"a sheet holds {MOST_ROWS} rows: ask for less, by `since` and `before`"
            )
        self._rows[sheet] += 1
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(row, column, value)
            elif isinstance(value, datetime):
                sheet.write_datetime(row, column, self._local(value), self._as_date)
            elif value:
                self._write_text(sheet, row, column, str(value))

    def _write_text(self, sheet: Worksheet, row: int, column: int, text: str) -> None:
        """Under the format for text, `=1+1` and `007` stay as they are even when edited."""
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it out unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], self._as_text)
        else:
            sheet.write_string(row, column, text, self._as_text)

    def _local(self, moment: datetime) -> datetime:
        """A workbook knows no zones. Release 1.0.0 took years at the very ends of the calendar."""
        if 1 < moment.year < MAXYEAR:
            moment = moment.astimezone(self._cell.lab.tzinfo)
        return moment.replace(tzinfo=None, microsecond=0)


def _facts(sample: Sample) -> dict[str, object]:
    ended = sample.ended_at if sample.state == "done" else None
    return {
        "id": sample.id,
        "type": sample.treatment.code,
        "name": sample.treatment.name,
        "state": say(sample.state, "state"),
        "urgency": sample.urgency,
        "turnaround_s": ended and round((ended - sample.registered_at).total_seconds(), 1),
        "due": sample.due,
        "late": sample.is_late() if sample.has_ended else None,
        "production_unit": sample.treatment.production_unit,
        "sampled_at": sample.registration.sampled_at,
        "registered_at": sample.registered_at,
        "ended_at": sample.ended_at,
        "reason": why_it_ends(sample.ending, sample.id),
        "simulated": sample.simulated,
    }
