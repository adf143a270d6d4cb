"""Cell time across a restart, which cooling is timed by."""

import pytest

from supervisor.store.clocks import Clocks


@pytest.mark.parametrize(
    ("later", "passed"),
    [
        (Clocks(0, 1, "boot", 1060, 5060), 60),
        (Clocks(0, 1, "boot", 1060, 9999), 60),  # The wall clock was stepped ahead.
        (Clocks(0, 1, "boot", 1060, 10), 60),
        (Clocks(0, 60, "boot", 1060, 5060), 60),
        (Clocks(0, 1, "reboot", 20, 9999), 20),
        (Clocks(0, 1, "another machine", 10**6, 5060), 60),
        (Clocks(0, 1, "reboot", 20, 10), 0),
    ],
)
def test_a_restart_never_counts_more_time_than_has_passed(later, passed):
    assert Clocks(700, 1, "boot", 1000, 5000).cell_time_at(later) == 700 + passed
