"""Opens a cache file without disturbing any other kind of file, and names its faults."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from bwbb.cache.mounts import TRUST_VARIABLE, is_unc, mount_of
from bwbb.cache.schema import APPLICATION_ID, MIGRATIONS, is_readable

if TYPE_CHECKING:
    from sqlite_utils import Database

LOCKED = "locked by another process"
FULL = "the disk is full"
FAILING = "the disk is full or failing"
NO_MEMORY = "out of memory"
READ_ONLY = "read-only"
NO_LOCKS = (
    f"on a file system whose locks may not reach other hosts ({TRUST_VARIABLE}=1 trusts them)"
)
FOREIGN = "not a bwbb cache"
DAMAGED = "damaged"
PASSING = (FULL, FAILING, NO_MEMORY)

LOG_LIMIT = 32 << 20
_INCREMENTAL = 2  # What `PRAGMA auto_vacuum` calls it.


class Fault(Exception):
    """A storage fault. The message is its cause."""


# Damage can make SQLite ask for absurd amounts of memory, or quote bytes that are not UTF-8.
FAULTS = (Fault, sqlite3.DatabaseError, OSError, MemoryError, UnicodeDecodeError)


def cause_of(error: BaseException) -> str:
    if isinstance(error, Fault):
        return str(error)
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, MemoryError):
        return NO_MEMORY
    causes = {
        sqlite3.SQLITE_BUSY: LOCKED,
        sqlite3.SQLITE_PROTOCOL: LOCKED,
        sqlite3.SQLITE_FULL: FULL,
        sqlite3.SQLITE_READONLY: READ_ONLY,
        sqlite3.SQLITE_NOTADB: f"{FOREIGN}, or damaged",
        sqlite3.SQLITE_CANTOPEN: "cannot be opened",
        sqlite3.SQLITE_IOERR: FAILING,
    }
    return causes.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, DAMAGED)


def scalar(database: "Database", sql: str, parameters: Any = ()) -> Any:
    """The first value that a query gives, or None."""
    found = database.execute(sql, parameters).fetchall()
    return found[0][0] if found else None


def log_of(path: Path) -> Path:
    return Path(f"{path}-wal")


def size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def open_to_write(path: Path) -> "Database":
    """Open, create or migrate the cache. Nothing here waits for a lock: the caller retries."""
    if path.exists():
        identify(path)
        if not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
            raise Fault(READ_ONLY)
    if not (mount := mount_of(path)).locks:
        raise Fault(NO_LOCKS)
    path.parent.mkdir(parents=True, exist_ok=True)
    database = _connect(path, "mode=rwc")
    try:
        if mount.network:
            _leave_the_log(database)
        if scalar(database, "PRAGMA user_version") != len(MIGRATIONS):
            _migrate(database)
        if not mount.network:
            database.enable_wal()
            # With a write-ahead log, NORMAL risks only the last commits, and only in a power cut.
            database.execute("PRAGMA synchronous = NORMAL")
        database.execute(f"PRAGMA journal_size_limit = {LOG_LIMIT // 4}")
        database.execute("PRAGMA secure_delete = OFF")  # Some builds overwrite all they delete.
    except BaseException:
        database.close()
        raise
    return database


def _leave_the_log(database: "Database") -> None:
    """Under an exclusive lock, SQLite folds in a log that is there without any shared memory."""
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("PRAGMA journal_mode = DELETE")
    database.execute("PRAGMA locking_mode = NORMAL")


def open_to_read(path: Path) -> "Database":
    """Open a cache that cannot be written, creating nothing beside it."""
    if not identify(path):
        raise Fault(READ_ONLY)
    database = _connect(path, "mode=ro" if size_of(log_of(path)) else "immutable=1")
    try:
        _require_current(database)
    except BaseException:
        database.close()
        raise
    return database


@contextmanager
def transaction(database: "Database") -> Iterator[None]:
    with _write_lock(database):
        _require_current(database)  # A newer bwbb may have migrated the file since we opened it.
        yield


def empty_log(database: "Database") -> bool:
    """Move the write-ahead log into the file, unless another process is using it."""
    # The passive checkpoint does the slow copying without keeping writers out.
    busy, frames, copied = database.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
    if busy or copied < frames:
        return False
    return not scalar(database, "PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def _write_lock(database: "Database") -> Iterator[None]:
    # sqlite-utils' own transactions are deferred: what they read may change before they write.
    try:
        database.execute("BEGIN IMMEDIATE")
        yield
        database.commit()
    finally:
        database.rollback()


def address_of(path: PurePath) -> str:
    """SQLite refuses a host in a URI. It takes a Windows network path as the URI's path."""
    return path.as_uri().replace("file://", "file:////", is_unc(path))


def _connect(path: Path, options: str) -> "Database":
    from sqlite_utils import Database

    address = f"{address_of(path)}?{options}"
    connection = sqlite3.connect(
        address, uri=True, timeout=0, isolation_level=None, check_same_thread=False
    )
    connection.text_factory = lambda raw: raw.decode(errors="replace")  # Checksums judge damage.
    return Database(connection, recursive_triggers=False, execute_plugins=False)


def identify(path: Path) -> bool:
    """True for a cache that we can use, False for a file yet to become one; else raise.

    An ordinary connection would recover a stranger's journal. Python's `open` will not do
    either, as closing any handle drops the locks that this process holds on the file.
    """
    if not path.is_file():
        raise Fault(FOREIGN)
    if not size_of(path):
        return False
    logged = log_of(path).exists()
    with closing(_connect(path, "immutable=1")) as database:
        # In mid-checkpoint the header counts more pages than the file has. This forgives that.
        database.execute("PRAGMA writable_schema = ON")
        pragmas = ("schema_version", "auto_vacuum", "user_version", "application_id")
        changes, vacuum, version, owner = (scalar(database, f"PRAGMA {name}") for name in pragmas)
    if (changes, vacuum, version, owner) == (0, _INCREMENTAL, 0, 0) and not logged:
        return False  # The first of the two commits in `_migrate`.
    if owner != APPLICATION_ID:
        raise Fault(FOREIGN)
    _refuse_newer(version)
    if size_of(log_of(path)):  # It may hold a migration, which a writer would checkpoint.
        with closing(_connect(path, "mode=ro")) as database:
            _refuse_newer(scalar(database, "PRAGMA user_version"))
    return True


def _migrate(database: "Database") -> None:
    if not scalar(database, "PRAGMA page_count"):
        database.execute(f"PRAGMA auto_vacuum = {_INCREMENTAL}")  # Too late in a transaction.
    with _write_lock(database):
        version = scalar(database, "PRAGMA user_version")
        _refuse_newer(version)
        if scalar(database, "PRAGMA application_id") != APPLICATION_ID and database.table_names():
            raise Fault(FOREIGN)
        for migration in MIGRATIONS[version:]:
            migration(database)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _refuse_newer(version: int) -> None:
    if version > len(MIGRATIONS):
        raise Fault(f"written by a newer bwbb (schema {version}, not {len(MIGRATIONS)})")
    if version < 0:
        raise Fault(DAMAGED)


def _require_current(database: "Database") -> None:
    version = scalar(database, "PRAGMA user_version")
    _refuse_newer(version)
    if not is_readable(version):
        raise Fault(f"schema {version} cannot be upgraded without writing")
