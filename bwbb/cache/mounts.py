"""What the file system under a cache can be trusted with.

A write-ahead log needs memory that all its users share, which two hosts do not have. A rollback
journal needs only locks, which some network file systems pass on to their server. A file system
that is not listed here is trusted with neither.
"""

import os
from dataclasses import dataclass
from pathlib import PurePath

LOCAL_TYPES = {
    *("ext2", "ext3", "ext4", "xfs", "btrfs", "bcachefs", "f2fs", "jfs", "reiserfs", "nilfs2"),
    *("zfs", "ufs", "apfs", "hfs", "ntfs", "ntfs3", "refs", "fuseblk"),
    *("fat", "fat32", "vfat", "exfat", "msdos", "tmpfs", "ramfs", "rootfs", "squashfs"),
    *("overlay", "fuse-overlayfs", "aufs", "ecryptfs", "lxfs", "wslfs"),
}
SHARED_LOCK_TYPES = {
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "ceph", "ceph-fuse", "glusterfs"),
    *("gfs2", "gpfs", "lustre", "panfs", "wekafs"),
}
"""Network file systems whose locks reach every host, unless an option says otherwise. BeeGFS, AFS,
OCFS2, 9p and virtiofs are missing on purpose: by default their locks stay on one host."""
LOCAL_LOCK_OPTIONS = {
    *("local_lock=all", "local_lock=posix", "nolock", "nolocks", "locallocks"),  # NFS
    *("nobrl", "localflock", "noflock", "localflocks"),  # SMB, Lustre twice, and GFS2
}
TRUST_VARIABLE = "BWBB_CACHE_TRUST_LOCKS"
"""Set by a user who knows that the locks are shared, or that only one host uses the cache."""


@dataclass(frozen=True)
class Mount:
    network: bool
    locks: bool = True
    """Whether every host is known to see every other's locks."""


def mount_of(path: PurePath) -> Mount:
    """`path` is resolved, which on Windows turns a mapped drive into its network path."""
    if is_unc(path):
        return Mount(network=True)
    kind, options = _type_and_options(path)
    if kind in LOCAL_TYPES and "remote" not in options:
        return Mount(network=False)
    shares_locks = kind in SHARED_LOCK_TYPES or "remote" in options
    known = shares_locks and not options & LOCAL_LOCK_OPTIONS
    return Mount(network=True, locks=known or os.environ.get(TRUST_VARIABLE) == "1")


def is_unc(path: PurePath) -> bool:
    r"""Whether it is a Windows path such as \\server\share. That of \\?\C: is local."""
    return path.drive.startswith("\\\\") and not path.drive.endswith(":")


def _type_and_options(path: PurePath) -> tuple[str, set[str]]:
    import psutil

    path = type(path)(str(path).removeprefix("\\\\?\\"))
    around = [each for each in psutil.disk_partitions(True) if path.is_relative_to(each.mountpoint)]
    if not around:
        return "unknown", set()
    # Of two mounts on one folder, the later hides the earlier.
    mount = max(reversed(around), key=lambda each: len(each.mountpoint))
    return mount.fstype.lower().removeprefix("fuse."), set(mount.opts.split(","))
