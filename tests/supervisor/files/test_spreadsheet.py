import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from supervisor.files.spreadsheet import as_written, csv_line


def test_numbers_stay_numbers_and_text_is_disarmed():
    line = csv_line([-1.5, -2, None, "-2", "=1+1", "a,b", "L-1", " @x"])
    assert line == "-1.5,-2,,'-2,'=1+1,\"a,b\",L-1,' @x\r\n"


@pytest.mark.parametrize("separator", ",;\t")
@settings(derandomize=True, deadline=None)
@given(text=st.text("=+-@'\";, \t\r\na", max_size=8))
def test_no_value_starts_a_formula_whichever_separator_the_spreadsheet_expects(separator, text):
    line = csv_line(["first", text])
    for row in csv.reader(io.StringIO(line, newline=""), delimiter=separator):
        assert not any(value.lstrip().startswith(tuple("=+-@")) for value in row)
    [[_, written]] = csv.reader(io.StringIO(line, newline=""))
    assert as_written(written) == text
