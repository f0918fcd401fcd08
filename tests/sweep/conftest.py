import pytest


@pytest.fixture
def sweep(cli):
    """Runs a sweep on one worker: sweep("chor", "--k", "2..3")."""
    return lambda scheme, *words: cli("sweep", "--jobs", 1, "--scheme", scheme, *words)
