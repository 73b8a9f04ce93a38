"""The search index: files, identified by their content, and an entry for each of their pages."""

import heapq
import os
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import lru_cache
from pathlib import Path

from arabprep.arrays import Array
from arabprep.errors import UsageError
from arabprep.formats.states import file_digest, file_state
from arabprep.search.entries import Entry, unpack_costs
from arabprep.search.matching import find_matches
from arabprep.search.model import SearchModel
from arabprep.search.paths import as_near, located
from arabprep.search.queries import Query
from arabprep.search.tokens import find_tokens, tokens_in


@dataclass(frozen=True)
class File:
    """An indexed file. `key` is its path in the tables, and `path` where it is now."""

    key: bytes
    path: Path
    state: str
    digest: str

    @property
    def has_changed(self) -> bool:
        """Whether its content differs from what was indexed. A new time alone is no change."""
        return file_state(self.path) != self.state and file_digest(self.path) != self.digest


@dataclass(frozen=True, eq=False)
class Hit:
    """A search hit. `page` counts from 1, `box` is x, y, width, height, and `line` 4 corners."""

    query: str
    file: File
    page: int
    box: tuple[int, int, int, int]
    line: Array
    score: float


class Index:
    """An open index. Use `open_index`."""

    def __init__(self, path: Path, connection: sqlite3.Connection) -> None:
        self._path, self._folder, self._connection = path, path.resolve().parent, connection
        self._page = lru_cache(maxsize=64)(self._read_page)
        self._digests: dict[Path, str] = {}

    def model(self, given: Path | None) -> SearchModel:
        """The model that made the index, loaded from the `given` path or the recorded one.

        Raises if it is another. All the models that we have shipped count as one, as their costs
        mean the same.
        """
        identity, path, near = self._connection.execute("SELECT * FROM model").fetchone()
        recorded = located(near, path, self._folder) if path else None
        missing = given is None and recorded is not None and not recorded.is_file()
        if missing or not (
            (model := SearchModel.at(given or recorded)).identity == identity
            or (recorded is None and model.is_shipped)
        ):
            where = f"the model that was at {recorded}" if recorded else "a model that we ship"
            raise UsageError(
                f"{self._path} was made with another model: {where}",
                "Name that one with --model, or index the pages again into a new file.",
            )
        return model

    def files(self) -> list[File]:
        rows = self._connection.execute(
            "SELECT path, near, digest, state FROM files JOIN pages USING (path) GROUP BY path"
        )
        return [File(key, located(near, key, self._folder), s, d) for key, near, d, s in rows]

    def match_files(self, paths: Collection[Path]) -> None:
        """Match these files to indexed ones by content, and drop the pages of changed files.

        A file inherits the pages of an identical one that is gone, or that has the same name and is
        not among the `paths`.
        """
        known, twins = self.files(), defaultdict(list)
        at, owners = {file.path: file for file in known}, {}
        for path in paths:
            if (file := at.get(path)) and file.state == file_state(path):
                owners[file] = path
            else:
                self._digests[path] = file_digest(path)
        for file in known:
            if file.digest and file.digest == self._digests.get(file.path):
                owners[file] = file.path
            elif file not in owners:
                twins[file.digest or (file.path.name, file.state.split()[0])].append(file)
        stale = {file for file in known if file.path in paths and file not in owners}
        for path in self._digests.keys() - owners.values():
            state, digest = file_state(path), self._digests[path]
            for file in (*twins[digest], *twins[path.name, state.partition(" ")[0]]):
                left = file in stale or file.path.name == path.name or not file.path.is_file()
                if left and file not in owners and (file.digest or file.state == state):
                    owners[file] = path
                    break
                if not (file.digest or file.path.is_file()):  # of version 1, and copied here
                    stale.add(file)
        self._rename(owners, stale - owners.keys())

    def _rename(self, owners: dict[File, Path], stale: Collection[File]) -> None:
        with self._connection as connection:
            self._remove(stale)
            changed = {f: p for f, p in owners.items() if p in self._digests or f.key != bytes(p)}
            for file in changed:  # by way of other keys, since two files may have changed places
                connection.execute("DELETE FROM files WHERE path = ?", (file.key,))
                connection.execute(
                    "UPDATE pages SET path = ? WHERE path = ?", (b"\0" + file.key, file.key)
                )
            for file, path in changed.items():
                self._note(path, self._digests.get(path, file.digest))
                connection.execute(
                    "UPDATE OR REPLACE pages SET path = ?, state = ? WHERE path = ?",
                    (bytes(path), file_state(path), b"\0" + file.key),
                )
            nears = ((as_near(p, self._folder), bytes(p)) for p in owners.values())
            connection.executemany(
                "UPDATE files SET near = ?1 WHERE path = ?2 AND near != ?1", nears
            )

    def has(self, path: Path, page: int, state: str, options: str) -> bool:
        """Whether the page is indexed with this file state and these options."""
        found = self._connection.execute(
            "SELECT 1 FROM pages WHERE path = ? AND page = ? AND state = ? AND options = ?",
            (os.fsencode(path), page, state, options),
        )
        return found.fetchone() is not None

    def add(self, path: Path, page: int, state: str, options: str, entry: Entry) -> None:
        """Add a page. Its file must have been passed to `match_files` first."""
        with self._connection as connection:
            name = os.fsencode(path)
            connection.execute("DELETE FROM pages WHERE path = ? AND state != ?", (name, state))
            if path in self._digests:
                self._note(path, self._digests[path])
            connection.execute(
                "INSERT OR REPLACE INTO pages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
                (name, page, state, options, *astuple(entry)),
            )

    def remove(self, files: Collection[File]) -> None:
        with self._connection:
            self._remove(files)

    def _remove(self, files: Collection[File]) -> None:
        for table in ("pages", "files"):
            keys = ((file.key,) for file in files)
            self._connection.executemany(f"DELETE FROM {table} WHERE path = ?", keys)

    def _note(self, path: Path, digest: str) -> None:
        row = os.fsencode(path), as_near(path, self._folder), digest
        self._connection.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", row)

    def pages_without_tokens(self) -> int:
        """Count the pages that version 1 indexed, without their numbers and Latin words."""
        found = self._connection.execute("SELECT count(*) FROM pages WHERE tokens IS NULL")
        return found.fetchone()[0]

    def search(self, queries: Sequence[Query | str], top: int) -> list[Hit]:
        """The `top` hits of each query, best first. A string is a number or a Latin word."""
        self._connection.execute("BEGIN")  # one view, though a run may be adding pages
        spotted = [each for each in queries if isinstance(each, Query)]
        rows = (
            self._connection.execute("SELECT id, costs FROM pages ORDER BY id") if spotted else ()
        )
        found = iter(find_matches(((n, unpack_costs(costs)) for n, costs in rows), spotted, top))
        hits: list[Hit] = []
        for query in queries:
            if isinstance(query, str):
                hits += self._with_tokens(query, top)
                continue
            for match in next(found):
                file, page, entry = self._page(match.page)
                hits.append(
                    Hit(query.name, file, page, *entry.place(match.start, match.stop), match.score)
                )
        self._connection.rollback()
        return hits

    def _with_tokens(self, query: str, top: int) -> Iterator[Hit]:
        wanted = tokens_in(query)
        rows = self._connection.execute("SELECT id, tokens FROM pages WHERE tokens IS NOT NULL")
        found = ((n, token) for n, packed in rows for token in find_tokens(wanted, packed))
        for number, token in heapq.nlargest(top, found, key=lambda each: each[1].score):
            (file, page, entry), (left, up, right, down) = self._page(number), token.box
            box = left, up, right - left + 1, down - up + 1
            yield Hit(query, file, page, box, entry.corners(token.line), token.score)

    def _read_page(self, number: int) -> tuple[File, int, Entry]:
        key, page, state, boxes, lines = self._connection.execute(
            "SELECT path, page, state, boxes, lines FROM pages WHERE id = ?", (number,)
        ).fetchone()
        near, digest = self._connection.execute(
            "SELECT near, digest FROM files WHERE path = ?", (key,)
        ).fetchone()
        return (
            File(key, located(near, key, self._folder), state, digest),
            page,
            Entry(b"", boxes, lines),
        )
