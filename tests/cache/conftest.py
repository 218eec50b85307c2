import pytest

from tests.cache.support import quiet, save_everything


@pytest.fixture(autouse=True)
def default_limit(monkeypatch):
    monkeypatch.delenv("BWBB_CACHE_LIMIT", raising=False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cache.sqlite"


@pytest.fixture
def filled(path):
    with quiet(path) as cache:
        save_everything(cache)
    return path
