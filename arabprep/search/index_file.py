"""The index's SQLite file: making it, checking it, and bringing an older one up to date."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from arabprep.errors import ArabprepError, InputError
from arabprep.formats.states import file_digest, file_state
from arabprep.search.index import Index
from arabprep.search.model import SearchModel
from arabprep.search.paths import as_near

APPLICATION_ID, VERSION = 0x41504958, 2  # "APIX"
WAIT_SECONDS = 60  # for another run's page to be written
FIRST_SCHEMA = (
    "CREATE TABLE model (identity TEXT NOT NULL, path BLOB)",
    # `state` tells whether the file has changed, and `options` how it was segmented.
    """CREATE TABLE pages (id INTEGER PRIMARY KEY, path BLOB NOT NULL, page INTEGER NOT NULL,
       state TEXT NOT NULL, options TEXT NOT NULL, costs BLOB NOT NULL, boxes BLOB NOT NULL,
       lines BLOB NOT NULL, UNIQUE (path, page))""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
)
# `path` is where a file was last seen, and `near` the way there from the index.
UPGRADE = (
    "ALTER TABLE model ADD near BLOB",
    "ALTER TABLE pages ADD tokens BLOB",
    "CREATE TABLE files (path BLOB PRIMARY KEY, near BLOB NOT NULL, digest TEXT NOT NULL)",
    f"PRAGMA user_version = {VERSION}",
)
# A search leaves an index of version 1 as it is, since it may lie on a disk that is only read.
AS_IF_UPGRADED = """
CREATE TEMP VIEW files AS SELECT DISTINCT path, path AS near, '' AS digest FROM main.pages;
CREATE TEMP VIEW pages AS SELECT *, NULL AS tokens FROM main.pages;
CREATE TEMP VIEW model AS SELECT *, path AS near FROM main.model;
"""


@contextmanager
def open_index(
    path: Path, new_with: SearchModel | None = None, *, writing: bool = False
) -> Iterator[Index]:
    """Open the index at `path`. If there is none, create one for the model `new_with`."""
    if not new_with and not path.is_file():
        raise InputError(
            f"there is no index {path}", f"Make it with `arabprep index PAGES -o {path}`."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        folder = path.resolve().parent
        with closing(sqlite3.connect(path.absolute(), WAIT_SECONDS)) as connection:
            if new_with and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                _begin(connection, new_with)
            if _checked_version(connection, path) < VERSION:
                if writing:
                    _upgrade(connection, folder)
                else:
                    connection.executescript(AS_IF_UPGRADED)
            yield Index(path, connection)
    except (OSError, sqlite3.OperationalError) as error:
        if "no such" in str(error):
            raise _damaged(path, error) from error
        remedy = "Check its permissions and the disk's space."
        raise ArabprepError(f"cannot use the index {path}: {error}", remedy) from error
    except (sqlite3.DatabaseError, zlib.error) as error:
        raise _damaged(path, error) from error


def _begin(connection: sqlite3.Connection, model: SearchModel) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():  # another run's now?
            for statement in FIRST_SCHEMA:
                connection.execute(statement)
            path = None if model.is_shipped else os.fsencode(model.path)
            connection.execute("INSERT INTO model VALUES (?, ?)", (model.identity, path))


def _upgrade(connection: sqlite3.Connection, folder: Path) -> None:
    """Upgrade an index of version 1. A file that has moved or changed gets no digest."""
    files = []
    for name, state in connection.execute("SELECT DISTINCT path, state FROM pages").fetchall():
        path = Path(os.fsdecode(name))
        files.append((name, as_near(path, folder), file_digest(path) * (file_state(path) == state)))
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if connection.execute("PRAGMA user_version").fetchone()[0] < VERSION:  # another run's now?
            for statement in UPGRADE:
                connection.execute(statement)
            connection.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", files)
            if model := connection.execute("SELECT path FROM model").fetchone()[0]:
                near = as_near(Path(os.fsdecode(model)).resolve(), folder)
                connection.execute("UPDATE model SET near = ?", (near,))


def _checked_version(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not an index", "Name a file that `arabprep index` has made.")
    if not 1 <= (version := connection.execute("PRAGMA user_version").fetchone()[0]) <= VERSION:
        raise InputError(f"{path} is an index of version {version}", "Upgrade arabprep.")
    if not connection.execute("SELECT 1 FROM model").fetchone():
        raise _damaged(path, "it names no model")
    return version


def _damaged(path: Path, why: object) -> InputError:
    remedy = "Restore it, or index the pages into a new file."
    return InputError(f"{path} is not an index, or is damaged ({why})", remedy)
