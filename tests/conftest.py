import signal

import pytest


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A shell starts a background job with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def default_cache(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's cache, or another test's."""
    path = tmp_path_factory.mktemp("cache") / "cache.sqlite"
    monkeypatch.setenv("BWBB_CACHE", str(path))
    monkeypatch.delenv("BWBB_CACHE_LIMIT", raising=False)
    return path


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile before the tests' processes start, or each of them would."""
    if not hasattr(session.config, "workerinput"):
        from bwbb.kernels.loader import compile_missing

        compile_missing()
