import pytest

from tests.supervisor.api.lab import Lab


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Shared by a module's tests, each of which uses ids and positions of its own."""
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab
