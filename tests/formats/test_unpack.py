import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from bwbb.errors import InputError
from bwbb.formats import limits, read
from tests.formats.samples import EDGES, SAMPLES, edges_of

DATA = SAMPLES["matrix-market"].encode()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(None, "w:gz", file) as archive:
        for name, data in members.items():
            item = tarfile.TarInfo(name)
            item.size = len(data)
            archive.addfile(item, io.BytesIO(data))
    return file.getvalue()


PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda data: zipped({"readme.html": b"x", "__MACOSX/._g.txt": b"x", "g.txt": data}),
    lambda data: tarred({"g/g_b.mtx": b"x", "g/g.mtx": data, "g/g_names.txt": b"x"}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files_are_read_whole_or_not_at_all(pack, read_file):
    packed = pack(DATA)
    assert edges_of(read_file(packed)) == EDGES
    with pytest.raises(InputError, match="cannot be read as"):
        read_file(packed[:-12])


@pytest.mark.parametrize("pack", PACKERS)
def test_the_unpacked_size_is_limited(pack, read_file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    with pytest.raises(InputError, match="limit of 50,000"):
        read_file(pack(DATA + b"\n" * 60_000))


@pytest.mark.parametrize("unit", [b"\0", b"\n", b" \r\n", b"1 2\n"])
def test_a_bomb_is_refused_before_it_is_unpacked(unit, read_file):
    data = gzip.compress(unit * 3 * 2**20) * 700 + b"damage that is never reached"
    with pytest.raises(InputError, match=r"repeats .* for more than the limit"):
        read_file(data)


def test_a_long_run_of_blank_lines_is_skipped_and_counted(read_file):
    with pytest.raises(InputError, match="line 500002: expected an edge"):
        read_file(gzip.compress(b"1 2\n" + b"\n" * 500_000 + b"3\n" + b"2 3\n" * 3))


def test_layers_are_limited(read_file):
    data = DATA
    for _ in range(limits.MAX_LAYERS):
        data = gzip.compress(data)
    assert edges_of(read_file(data)) == EDGES
    with pytest.raises(InputError, match="layers"):
        read_file(gzip.compress(data))


def test_one_of_several_graphs_is_chosen_by_name(read_file):
    data = zipped({"x/a.mtx": b"broken", "x/b.mtx": DATA})
    assert edges_of(read_file(data, member="b.mtx")) == EDGES
    for member, message in [(None, "--member"), ("c", "no file 'c'"), ("a.mtx", r"\(x/a.mtx\)")]:
        with pytest.raises(InputError, match=message):
            read_file(data, member=member)


def test_what_is_not_a_graph_file_is_named(tmp_path, read_file):
    for path, message in [(tmp_path, "directory"), (tmp_path / "absent", "No such file")]:
        with pytest.raises(InputError, match=message):
            read(path)
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_file(zipped({"xl/workbook.xml": b""}))
