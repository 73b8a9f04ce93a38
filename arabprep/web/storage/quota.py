"""The quotas: the length of the queue, and the bytes that each owner may store."""

import sqlite3

from arabprep.web.settings import MB, Limits, RefusalError
from arabprep.web.storage.database import GUEST

GUEST_SHARE = 0.1  # of the queue


def check_quota(db: sqlite3.Connection, limits: Limits, owner: int, size: int, pages: int) -> None:
    """Raise unless `size` more bytes and so many more queued `pages` are within the limits."""
    waiting, own = db.execute(
        "SELECT count(*), total(owner = ?) FROM pages "
        "JOIN documents ON documents.id = document WHERE state IN ('queued', 'running')",
        (owner,),
    ).fetchone()
    limit = limits.queue
    if pages and (waiting + pages > limit or (owner == GUEST and own >= GUEST_SHARE * limit)):
        reason = f"The queue is full: {waiting} pages wait, and the limit is {limit}. Try later."
        raise RefusalError(429, "queue", reason, wait=10)
    used = db.execute(
        "SELECT (SELECT total(bytes) FROM documents WHERE owner = ?1)"
        " + (SELECT total(bytes) FROM models WHERE owner = ?1)",
        (owner,),
    ).fetchone()[0]
    if used + size > limits.stored * MB:
        reason = f"Your documents would pass the limit of {limits.stored} MB. Delete some."
        raise RefusalError(413, "stored", reason)
