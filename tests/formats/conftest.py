import pytest

from bwbb import read
from bwbb.api.boundary import speaking_of_flags


@pytest.fixture
def read_file(tmp_path):
    """Read text or bytes as a file, by default one whose name gives no hint."""

    def write_and_read(content, name="input", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return write_and_read


@pytest.fixture(autouse=True)
def errors_name_the_flags():
    with speaking_of_flags():
        yield
