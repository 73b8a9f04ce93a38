"""Accounts, their passwords and their tokens. Only hashes and digests are stored."""

import hashlib
import math
import secrets
import sqlite3
import threading
import time
import unicodedata
from pathlib import Path

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from arabprep.errors import UsageError
from arabprep.web.settings import RefusalError
from arabprep.web.storage.database import connect

SHORTEST_PASSWORD, LONGEST = 8, 200
SESSION_SECONDS = 30 * 24 * 3600
FREE_GUESSES = {"name": 5, "address": 20}  # many people may share an address
LONGEST_WAIT, REMEMBERED = 300, 10_000  # seconds; and names and addresses


class Accounts:
    """The accounts of one data folder."""

    def __init__(self, data: Path) -> None:
        self._data, self._hasher = data, PasswordHasher()
        self._hashing = threading.Lock()  # each hash takes 64 MB
        self._counting = threading.Lock()
        self._guesses: dict[tuple[str, str], tuple[int, float]] = {}

    def names(self) -> list[str]:
        with connect(self._data) as db:
            return [row["name"] for row in db.execute("SELECT name FROM accounts ORDER BY name")]

    def add(self, name: str, password: str) -> None:
        if not (0 < len(_folded(name)) <= LONGEST and name.isprintable()):
            raise UsageError(f"{name!r} cannot be a name", f"Use 1 to {LONGEST} characters.")
        row = _folded(name), self._hash(password)
        try:
            with connect(self._data, writing=True) as db:
                db.execute("INSERT INTO accounts (name, password) VALUES (?, ?)", row)
        except sqlite3.IntegrityError:
            remedy = "Choose another name, or use `arabprep account password`."
            raise UsageError(f"there is an account {name} already", remedy) from None

    def set_password(self, name: str, password: str) -> None:
        """Change the password, and end all of the account's sessions and tokens."""
        account, hashed = self.find(name), self._hash(password)
        with connect(self._data, writing=True) as db:
            db.execute("UPDATE accounts SET password = ? WHERE id = ?", (hashed, account))
            db.execute("DELETE FROM tokens WHERE account = ?", (account,))

    def remove(self, account: int) -> None:
        with connect(self._data, writing=True) as db:
            db.execute("DELETE FROM accounts WHERE id = ?", (account,))

    def find(self, name: str) -> int:
        if (row := self._row(name)) is None:
            raise UsageError(f"there is no account {name}", "See `arabprep account list`.")
        return row["id"]

    def new_token(self, account: int, seconds: float | None = None) -> str:
        token, now = secrets.token_urlsafe(32), time.time()
        with connect(self._data, writing=True) as db:
            db.execute("DELETE FROM tokens WHERE expires < ?", (now,))
            row = _digest(token), account, seconds and now + seconds
            db.execute("INSERT INTO tokens VALUES (?, ?, ?)", row)
        return token

    def account_of(self, token: str) -> sqlite3.Row | None:
        """The `id` and `name` of the token's account; None if the token is not valid."""
        with connect(self._data) as db:
            return db.execute(
                "SELECT id, name FROM tokens JOIN accounts ON id = account "
                "WHERE digest = ? AND (expires IS NULL OR expires > ?)",
                (_digest(token), time.time()),
            ).fetchone()

    def sign_in(self, name: str, password: str, address: str) -> str:
        """Check the password, and return a session token.

        After the first few wrong guesses, each one doubles the wait for the next.
        """
        keys = ("name", _folded(name)), ("address", address)
        self._count_guess(keys)  # beforehand, so that guesses sent at once count too
        row = self._row(name)
        try:
            with self._hashing:
                if row is None:  # as slow as for a name that exists
                    self._hasher.hash(password)
                    raise VerificationError
                self._hasher.verify(row["password"], unicodedata.normalize("NFKC", password))
        except VerificationError:
            raise RefusalError(401, "password", "The name or the password is wrong.") from None
        with self._counting:
            self._guesses.pop(keys[0], None)
            self._guesses[keys[1]] = (self._guesses.get(keys[1], (1, 0))[0] - 1, 0)
        return self.new_token(row["id"], SESSION_SECONDS)

    def sign_out(self, token: str) -> None:
        with connect(self._data, writing=True) as db:
            db.execute("DELETE FROM tokens WHERE digest = ?", (_digest(token),))

    def _count_guess(self, keys: tuple[tuple[str, str], ...]) -> None:
        with self._counting:
            now = time.monotonic()
            if (wait := max(self._guesses.get(key, (0, now))[1] for key in keys) - now) > 0:
                reason = f"Too many wrong passwords. Try again in {math.ceil(wait)} seconds."
                raise RefusalError(429, "guessing", reason, math.ceil(wait))
            for key in keys:
                count = self._guesses.pop(key, (0, 0))[0] + 1
                excess = count - FREE_GUESSES[key[0]]
                self._guesses[key] = (
                    count,
                    now + min(2 ** min(excess + 1, 9), LONGEST_WAIT) * (excess >= 0),
                )
            while len(self._guesses) > REMEMBERED:
                del self._guesses[next(iter(self._guesses))]

    def _row(self, name: str) -> sqlite3.Row | None:
        with connect(self._data) as db:
            return db.execute("SELECT * FROM accounts WHERE name = ?", (_folded(name),)).fetchone()

    def _hash(self, password: str) -> str:
        if not SHORTEST_PASSWORD <= len(password) <= LONGEST:
            cause = f"a password has {SHORTEST_PASSWORD} to {LONGEST} characters"
            raise UsageError(cause, "Choose another.")
        return self._hasher.hash(unicodedata.normalize("NFKC", password))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
