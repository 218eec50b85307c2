"""What the file system under a cache can be trusted with.

A write-ahead log needs memory that all its users share, which two hosts do not have. A rollback
journal needs only locks, which most network file systems pass on to their server.
"""

from dataclasses import dataclass
from pathlib import PurePath

NETWORK_TYPES = {"9p", "afpfs", "afs", "cifs", "nfs", "nfs4", "smb3", "smbfs", "virtiofs"}
NETWORK_TYPES |= {"beegfs", "ceph", "ceph-fuse", "gfs2", "glusterfs", "gpfs", "lustre", "ocfs2"}
NETWORK_TYPES |= {"panfs", "wekafs"}
LOCKLESS_TYPES = {"davfs", "gcsfuse", "rclone", "s3fs", "sshfs", "webdav"}
LOCKLESS_OPTIONS = {"local_lock=all", "local_lock=posix", "localflock", "nobrl", "noflock"}
LOCKLESS_OPTIONS |= {"nolock", "nolocks"}


@dataclass(frozen=True)
class Mount:
    network: bool
    locks: bool = True
    """Whether every host sees every other's locks."""


def mount_of(path: PurePath) -> Mount:
    """`path` is resolved, which on Windows turns a mapped drive into its network path."""
    import psutil

    if is_unc(path):
        return Mount(network=True)
    around = [each for each in psutil.disk_partitions(True) if path.is_relative_to(each.mountpoint)]
    if not around:
        return Mount(network=False)
    # Of two mounts on one folder, the later hides the earlier.
    mount = max(reversed(around), key=lambda each: len(each.mountpoint))
    kind, options = mount.fstype.removeprefix("fuse."), set(mount.opts.split(","))
    if kind in NETWORK_TYPES or "remote" in options:
        return Mount(network=True, locks=not options & LOCKLESS_OPTIONS)
    return Mount(network=kind in LOCKLESS_TYPES, locks=kind not in LOCKLESS_TYPES)


def is_unc(path: PurePath) -> bool:
    r"""Whether it is a Windows path such as \\server\share. That of \\?\C: is local."""
    return path.drive.startswith("\\\\") and not path.drive.endswith(":")
