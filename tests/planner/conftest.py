import pytest


@pytest.fixture(autouse=True)
def no_stage_fails_quietly(request, caplog):
    """A stage that raises is logged and passed over, which would hide its faults from a test."""
    yield
    if "failing_stage" not in request.fixturenames:
        assert [record.getMessage() for record in caplog.get_records("call")] == []


@pytest.fixture
def failing_stage():
    """For tests that make a stage fail on purpose."""
