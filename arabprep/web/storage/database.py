"""The server's SQLite database. It holds everything except the uploaded files and the models."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from queue import Empty, LifoQueue

from arabprep.errors import ArabprepError

NAME = "arabprep.sqlite"
APPLICATION_ID, VERSION = 0x41505742, 3  # "APWB"
LOCAL, GUEST = 0, -1  # the owners that have no account
WAIT_SECONDS = 60
FIRST_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS accounts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, password TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS tokens (
    digest TEXT PRIMARY KEY, account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires REAL);
CREATE TABLE IF NOT EXISTS documents (
    id TEXT PRIMARY KEY, owner INTEGER NOT NULL, name TEXT NOT NULL, created REAL NOT NULL,
    lang TEXT NOT NULL, crop TEXT, bytes INTEGER NOT NULL);
CREATE INDEX IF NOT EXISTS by_owner ON documents (owner, created);
CREATE TABLE IF NOT EXISTS pages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    document TEXT NOT NULL REFERENCES documents ON DELETE CASCADE, number INTEGER NOT NULL,
    state TEXT NOT NULL, turn INTEGER NOT NULL, error TEXT, warnings TEXT NOT NULL DEFAULT '[]',
    spotted INTEGER NOT NULL DEFAULT 0, UNIQUE (document, number));
CREATE INDEX IF NOT EXISTS by_state ON pages (state, spotted, turn);
CREATE TABLE IF NOT EXISTS products (
    page INTEGER NOT NULL REFERENCES pages ON DELETE CASCADE, kind TEXT NOT NULL,
    content BLOB NOT NULL, UNIQUE (page, kind));
CREATE TABLE IF NOT EXISTS corrections (
    page INTEGER NOT NULL REFERENCES pages ON DELETE CASCADE, line INTEGER NOT NULL,
    text TEXT NOT NULL, UNIQUE (page, line));
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = 1;
COMMIT;
"""
# A correction's `line` is now its line's key, which for a page of version 1 is its index.
UPGRADE = """
CREATE TABLE models (
    id TEXT PRIMARY KEY, owner INTEGER NOT NULL, name TEXT NOT NULL, created REAL NOT NULL,
    document TEXT REFERENCES documents ON DELETE SET NULL,
    start TEXT REFERENCES models ON DELETE SET NULL, state TEXT NOT NULL,
    progress REAL NOT NULL DEFAULT 0, error TEXT, bytes INTEGER NOT NULL DEFAULT 0,
    lines INTEGER, held_back INTEGER, before REAL, after REAL);
ALTER TABLE documents ADD model TEXT REFERENCES models ON DELETE SET NULL;
ALTER TABLE corrections ADD checked INTEGER NOT NULL DEFAULT 1;
ALTER TABLE pages ADD upload TEXT;
ALTER TABLE pages ADD file TEXT;
ALTER TABLE pages ADD sheet INTEGER;
ALTER TABLE pages ADD lang TEXT;
ALTER TABLE pages ADD crop TEXT;
ALTER TABLE pages ADD colour INTEGER NOT NULL DEFAULT 0;
ALTER TABLE pages ADD rotation INTEGER;
ALTER TABLE pages ADD whole INTEGER NOT NULL DEFAULT 1;
ALTER TABLE pages ADD edition INTEGER NOT NULL DEFAULT 0;
UPDATE pages SET upload = document, sheet = number, whole = state != 'done',
    (file, lang, crop) = (SELECT name, lang, crop FROM documents WHERE documents.id = document);
PRAGMA user_version = 2
"""


@contextmanager
def connect(data: Path, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """Yield a connection inside one transaction, which an error rolls back."""
    try:
        connection = _idle(data).get_nowait()
    except Empty:
        connection = sqlite3.connect(data / NAME, WAIT_SECONDS, check_same_thread=False)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA secure_delete = ON")
    try:
        with connection:
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield connection
    finally:
        _idle(data).put(connection)


def clear_log(data: Path) -> None:
    """Empty SQLite's write-ahead log, in which deleted data would linger."""
    with closing(sqlite3.connect(data / NAME, 1)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@cache
def _idle(data: Path) -> "LifoQueue[sqlite3.Connection]":
    """The pool of idle connections. Opening one costs more than most requests."""
    return LifoQueue()


def prepare(data: Path) -> None:
    """Create the folder and the database, or check and upgrade the existing one."""
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        with closing(sqlite3.connect(data / NAME, WAIT_SECONDS)) as connection:
            if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                (data / NAME).chmod(0o600)
                connection.executescript(FIRST_SCHEMA)
            connection.execute("BEGIN IMMEDIATE")
            kind, version = (
                connection.execute(f"PRAGMA {each}").fetchone()[0]
                for each in ("application_id", "user_version")
            )
            if (kind, version) == (APPLICATION_ID, 1):
                for statement in UPGRADE.split(";"):
                    connection.execute(statement)
                version = 2
            # The tables are the same, but a server of version 2 would misread our pages' edits.
            if (kind, version) == (APPLICATION_ID, 2):
                connection.execute(f"PRAGMA user_version = {(version := VERSION)}")
            connection.commit()
    except (OSError, sqlite3.Error) as error:
        remedy = "Check its permissions, restore it, or give --data another folder."
        raise ArabprepError(f"cannot use {data / NAME}: {error}", remedy) from error
    if kind != APPLICATION_ID:
        raise ArabprepError(f"{data / NAME} is not ours", "Give --data another folder.")
    if version != VERSION:
        raise ArabprepError(f"{data / NAME} is of version {version}", "Upgrade arabprep.")
