"""The index: one SQLite file. Each page goes in whole or not at all."""

import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from functools import lru_cache
from pathlib import Path

from arabprep.arrays import Array
from arabprep.errors import ArabprepError, InputError, UsageError
from arabprep.search.entries import Entry, unpack_costs
from arabprep.search.matching import find_matches
from arabprep.search.model import Model
from arabprep.search.queries import Query

APPLICATION_ID, VERSION = 0x41504958, 1  # "APIX"
WAIT_SECONDS = 60  # for another run's page to be written
SCHEMA = (
    "CREATE TABLE model (identity TEXT NOT NULL, path BLOB)",
    # `state` tells whether the file has changed, and `options` how it was segmented.
    """CREATE TABLE pages (id INTEGER PRIMARY KEY, path BLOB NOT NULL, page INTEGER NOT NULL,
       state TEXT NOT NULL, options TEXT NOT NULL, costs BLOB NOT NULL, boxes BLOB NOT NULL,
       lines BLOB NOT NULL, UNIQUE (path, page))""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)


@dataclass(frozen=True, eq=False)
class Hit:
    """`page` counts from 1. `box` is x, y, width and height there, and `line` four corners."""

    query: str
    image: Path
    page: int
    state: str
    box: tuple[int, int, int, int]
    line: Array
    score: float


class Index:
    """An open index. Use `open_index`."""

    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self._path, self._connection = path, connection

    def model(self, given: Path | None) -> Model:
        """The model that made the index: at the `given` path, or where it was then.

        All those that we have shipped count as one, since their costs mean the same.
        """
        identity, path = self._connection.execute("SELECT identity, path FROM model").fetchone()
        recorded = Path(os.fsdecode(path)) if path else None
        missing = given is None and recorded is not None and not recorded.is_file()
        if missing or not (
            (model := Model.at(given or recorded)).identity == identity
            or (recorded is None and model.is_shipped)
        ):
            where = f"the model that was at {recorded}" if recorded else "a model that we ship"
            raise UsageError(
                f"{self._path} was made with another model: {where}",
                "Name that one with --model, or index the pages again into a new file.",
            )
        return model

    def has(self, path: Path, page: int, state: str, options: str) -> bool:
        """Whether the page is in the index as it is now."""
        found = self._connection.execute(
            "SELECT 1 FROM pages WHERE path = ? AND page = ? AND state = ? AND options = ?",
            (os.fsencode(path), page, state, options),
        )
        return found.fetchone() is not None

    def add(self, path: Path, page: int, state: str, options: str, entry: Entry) -> None:
        """Put a page in, and drop what is there of an older state of its file."""
        with self._connection as connection:
            name = os.fsencode(path)
            connection.execute("DELETE FROM pages WHERE path = ? AND state != ?", (name, state))
            connection.execute(
                "INSERT OR REPLACE INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                (name, page, state, options, *astuple(entry)),
            )

    def search(self, queries: Sequence[Query], top: int) -> list[Hit]:
        """The `top` hits of each query in turn, from the best down."""

        @lru_cache(maxsize=64)
        def page(number: int) -> tuple[Path, int, str, Entry]:
            path, place, state, boxes, lines = self._connection.execute(
                "SELECT path, page, state, boxes, lines FROM pages WHERE id = ?", (number,)
            ).fetchone()
            return Path(os.fsdecode(path)), place, state, Entry(b"", boxes, lines)

        self._connection.execute("BEGIN")  # one view, though a run may be adding pages
        rows = self._connection.execute("SELECT id, costs FROM pages ORDER BY id")
        found = find_matches(((n, unpack_costs(costs)) for n, costs in rows), queries, top)
        hits = []
        for query, matches in zip(queries, found, strict=True):
            for match in matches:
                path, place, state, entry = page(match.page)
                box, line = entry.place(match.start, match.stop)
                hits.append(Hit(query.name, path, place, state, box, line, match.score))
        self._connection.rollback()
        return hits


def file_state(path: Path) -> str:
    """Size and time of change; empty if the file is gone."""
    try:
        return f"{path.stat().st_size} {path.stat().st_mtime_ns}"
    except OSError:
        return ""


@contextmanager
def open_index(path: Path, new_with: Model | None = None) -> Iterator[Index]:
    """The index at `path`. If there is none, `new_with` is the model to begin one for."""
    if not new_with and not path.is_file():
        raise InputError(
            f"there is no index {path}", f"Make it with `arabprep index PAGES -o {path}`."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path.absolute(), WAIT_SECONDS)) as connection:
            if new_with and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                _begin(connection, new_with)
            _check(connection, path)
            yield Index(path, connection)
    except (OSError, sqlite3.OperationalError) as error:
        if "no such" in str(error):
            raise _damaged(path, error) from error
        remedy = "Check its permissions and the disk's space."
        raise ArabprepError(f"cannot use the index {path}: {error}", remedy) from error
    except (sqlite3.DatabaseError, zlib.error) as error:
        raise _damaged(path, error) from error


def _begin(connection: sqlite3.Connection, model: Model) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():  # another run's now?
            for statement in SCHEMA:
                connection.execute(statement)
            path = None if model.is_shipped else os.fsencode(model.path)
            connection.execute("INSERT INTO model VALUES (?, ?)", (model.identity, path))


def _check(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not an index", "Name a file that `arabprep index` has made.")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) != VERSION:
        raise InputError(f"{path} is an index of version {version}", "Upgrade arabprep.")
    if not connection.execute("SELECT 1 FROM model").fetchone():
        raise _damaged(path, "it names no model")


def _damaged(path: Path, why: object) -> InputError:
    remedy = "Restore it, or index the pages into a new file."
    return InputError(f"{path} is not an index, or is damaged ({why})", remedy)
