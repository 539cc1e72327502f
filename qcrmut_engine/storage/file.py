"""The campaign file: SQLite, with a log of entries that only grows.

An entry is a kind, a JSON object and an array's bytes, under one checksum. Each is committed
alone, so whenever a run is cut off the file holds whole entries, and no verdict means pending.
"""

import contextlib
import json
import re
import sqlite3
import threading
import uuid
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from qcrmut_engine.errors import InputError
from qcrmut_engine.files import replacing

VERSION = 2
_APPLICATION = int.from_bytes(b"QCRM")
_WAIT_SECONDS = 1
_PRIMARY_CODE = 0xFF  # the part of an extended result code
_DISK_ERRORS = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_CANTOPEN,
)
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
CREATE TABLE identity (uuid TEXT NOT NULL);
CREATE TABLE entries (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, fields TEXT NOT NULL, data BLOB NOT NULL,
    checksum INTEGER NOT NULL
);
"""


@dataclass(frozen=True)
class Entry:
    kind: str
    fields: dict[str, Any]
    data: bytes = b""


class CampaignFile:
    """Locked against other processes only within `held`. It may be used from several threads."""

    def __init__(self, path: Path, identity: str) -> None:
        self.path = path
        self._identity = identity
        self._lock = threading.RLock()
        self._connection: sqlite3.Connection | None = None
        self._holders = 0

    @classmethod
    def create(cls, path: Path, entries: Iterable[Entry]) -> "CampaignFile":
        check_replaceable(path)
        identity = uuid.uuid4().hex
        with (
            replacing(path) as scratch,
            _as_input_errors(path, writing=True),
            contextlib.closing(sqlite3.connect(scratch)) as new,
        ):
            new.executescript(f"PRAGMA journal_mode = OFF; {_SCHEMA}")
            with new:
                new.execute("INSERT INTO identity VALUES (?)", (identity,))
                for entry in entries:
                    _insert(new, entry)
        return cls(path.absolute(), identity)

    @classmethod
    def read(cls, path: Path, *, first_only: bool = False) -> tuple["CampaignFile", list[Entry]]:
        with _as_input_errors(path), contextlib.closing(_connect(path)) as connection:
            if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise damaged(path)
            identity = _identity_of(connection)
            query = "SELECT kind, fields, data, checksum FROM entries ORDER BY id"
            query += " LIMIT 1" if first_only else ""
            entries = [_checked_entry(path, *row) for row in connection.execute(query)]
        return cls(path.absolute(), identity), entries

    @contextlib.contextmanager
    def held(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            connection = self._connection = self._connection or self._connect_exclusively()
            self._holders += 1
        try:
            yield connection
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    connection.close()
                    self._connection = None

    def append(self, entry: Entry, *, only_one: bool = False) -> None:
        """Commit the entry. With `only_one`, it replaces earlier ones of its kind."""
        errors = _as_input_errors(self.path, writing=True)
        with self.held() as connection, self._lock, errors, connection:
            if only_one:
                connection.execute("DELETE FROM entries WHERE kind = ?", (entry.kind,))
            _insert(connection, entry)
            if connection.execute("PRAGMA user_version").fetchone()[0] < VERSION:
                connection.execute(f"PRAGMA user_version = {VERSION}")  # for what is now in it

    def _connect_exclusively(self) -> sqlite3.Connection:
        with _as_input_errors(self.path, writing=True), contextlib.ExitStack() as on_failure:
            connection = _connect(self.path)
            on_failure.callback(connection.close)
            connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            if _identity_of(connection) != self._identity:
                raise InputError(
                    f"{self.path.name} now holds another campaign. Save this one under a new name."
                )
            on_failure.pop_all()
            return connection


def check_replaceable(path: Path) -> None:
    """Only an idle, whole campaign that this version can read may be written over."""
    if path.exists() and (not path.is_file() or path.stat().st_size):
        try:
            CampaignFile.read(path)
        except InputError as error:
            raise InputError(f"{error} It is left as it is: save under another name.") from None


def damaged(path: Path) -> InputError:
    return InputError(f"{path.name} is damaged. Restore a copy, or run the campaign again.")


def _address(path: PurePath) -> str:
    """SQLite takes no host in an address, so that of a network share goes in the path."""
    return re.sub(r"^file://(?=[^/])", "file:////", path.as_uri())


def _connect(path: Path) -> sqlite3.Connection:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    address = f"{_address(path.absolute())}?mode=rw"  # rw never creates, and falls back to reading
    connection = sqlite3.connect(address, _WAIT_SECONDS, check_same_thread=False, uri=True)
    try:
        connection.execute("PRAGMA trusted_schema = OFF")
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if application != _APPLICATION:
            raise _not_a_campaign(path)
        if version > VERSION:
            raise InputError(
                f"{path.name} has format version {version}, from a newer QCRMut. "
                "Upgrade to open it."
            )
    except BaseException:
        connection.close()
        raise
    return connection


def _not_a_campaign(path: Path) -> InputError:
    return InputError(f"{path.name} is not a QCRMut campaign. Choose a file that QCRMut saved.")


def _identity_of(connection: sqlite3.Connection) -> str:
    return str(connection.execute("SELECT max(uuid) FROM identity").fetchone()[0])


def _insert(connection: sqlite3.Connection, entry: Entry) -> None:
    stored = (entry.kind, json.dumps(entry.fields), zlib.compress(entry.data, level=1))
    checksum = _checksum(*stored)
    connection.execute("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?)", (*stored, checksum))


def _checked_entry(path: Path, kind: str, fields: str, data: bytes, checksum: int) -> Entry:
    well_typed = (type(kind), type(fields), type(data)) == (str, str, bytes)
    if not well_typed or _checksum(kind, fields, data) != checksum:
        raise damaged(path)
    return Entry(kind, json.loads(fields), zlib.decompress(data))


def _checksum(kind: str, fields: str, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(f"{kind}\n{fields}".encode()))


@contextlib.contextmanager
def _as_input_errors(path: Path, *, writing: bool = False) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise InputError(
                f"{path.name} is busy: a campaign is running in it. "
                "Wait for that to end, or stop it."
            ) from None
        if code == sqlite3.SQLITE_NOTADB:
            raise _not_a_campaign(path) from None
        if code in _DISK_ERRORS:
            raise InputError(
                f"Cannot {'write' if writing else 'read'} {path}: {error}. What it held is safe. "
                "Check that its disk has room and that you may write there, and then go on."
            ) from None
        raise damaged(path) from None
