import pytest

from benchmarks.server import running


@pytest.fixture(scope="session")
def plain_server(tmp_path_factory):
    """One for all the tests that need no option of their own, as a server is slow to start."""
    with running(tmp_path_factory.mktemp("plain") / "data", "-j", 1) as server:
        yield server
