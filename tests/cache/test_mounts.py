from collections import namedtuple
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from bwbb.cache import Cache
from bwbb.cache.mounts import Mount, mount_of
from bwbb.cache.opening import address_of
from tests.cache.support import EVERYTHING, GRAPH, load_everything, quiet, save_everything, sql

Partition = namedtuple("Partition", "mountpoint fstype opts")


@pytest.fixture
def mount(monkeypatch):
    def lay_out(*mounts):
        table = [Partition("/", "ext4", "rw"), *(Partition(*each) for each in mounts)]
        monkeypatch.setattr("psutil.disk_partitions", lambda _: table)

    return lay_out


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("/home/ada/cache", Mount(True)),
        ("/home/local/cache", Mount(False)),
        ("/homework/cache", Mount(False)),
        ("/scratch/cache", Mount(True, locks=False)),
        ("/mnt/far/cache", Mount(True, locks=False)),
    ],
)
def test_the_innermost_mount_decides(mount, path, expected):
    mount(
        ("/home", "autofs", "rw"),
        ("/home", "nfs4", "rw,local_lock=none"),
        ("/home/local", "xfs", "rw"),
        ("/scratch", "lustre", "rw,localflock"),
        ("/mnt/far", "fuse.sshfs", "rw"),
    )
    assert mount_of(PurePosixPath(path)) == expected


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *((kind, "rw") for kind in ("beegfs", "afs", "virtiofs", "9p", "ocfs2")),
        *((kind, "rw") for kind in ("dvs", "fakeowner", "vboxsf", "fuse.never-seen")),
        ("gfs2", "rw,localflocks"),
    ],
)
def test_only_locks_that_are_known_to_be_shared_are_trusted(mount, monkeypatch, kind, options):
    mount(("/data", kind, options))
    assert mount_of(PurePosixPath("/data/cache")) == Mount(network=True, locks=False)
    monkeypatch.setenv("BWBB_CACHE_TRUST_LOCKS", "1")
    assert mount_of(PurePosixPath("/data/cache")) == Mount(network=True, locks=True)


def test_windows_network_paths(mount):
    mount(("Z:\\", "NTFS", "rw,remote"), ("C:\\", "NTFS", "rw,fixed"))
    shared, local = PureWindowsPath(r"\\host\share\my cache"), PureWindowsPath(r"C:\cache")
    paths = shared, PureWindowsPath(r"Z:\cache"), local, PureWindowsPath(r"\\?\C:\cache")
    assert [mount_of(path).network for path in paths] == [True, True, False, False]
    assert address_of(shared) == "file:////host/share/my%20cache"
    assert address_of(local) == "file:///C:/cache"


def test_a_cache_on_a_network_keeps_no_write_ahead_log(mount, filled):
    mount((str(filled.parent), "nfs", "rw"))
    with quiet(filled) as one, quiet(filled) as other:
        save_everything(one)
        assert load_everything(other) == load_everything(one) == EVERYTHING
        assert [file.name for file in filled.parent.iterdir()] == [filled.name]
    assert sql(filled, "PRAGMA journal_mode") == [("delete",)]


def test_without_shared_locks_it_is_only_read(mount, filled):
    mount((str(filled.parent), "nfs", "rw,nolock"))
    before, warnings = filled.read_bytes(), []
    with Cache(filled, warnings.append) as cache:
        assert load_everything(cache) == EVERYTHING
        cache.save_lower(GRAPH, 9, "late", None)
    assert filled.read_bytes() == before
    assert ["locks may not reach" in warning for warning in warnings] == [True]
