"""Rendered responses, cached in each process so that an unchanged workspace is not read again.

An entry is keyed by the request and by what its caller sees, and records the revision that it was
made at. Every request reads its caller's rights and the current revision from the database, and
gets an entry only if the revision matches. So nothing ever needs invalidating, whichever process
makes a write. Services use this through `scope.cached_response`.
"""

from collections.abc import Hashable
from datetime import datetime
from typing import NamedTuple

from cachetools import LRUCache

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.view import view_key
from annotate_ws.kit.limits import KIB


class CachedResponse(NamedTuple):
    body: bytes
    etag: str = ""


class _Entry(NamedTuple):
    revision: tuple[int, datetime]
    response: CachedResponse


class ResponseCache:
    """A least-recently-used cache, bounded by the total size of its entries."""

    def __init__(self, max_bytes: int) -> None:
        self._entries: LRUCache[Hashable, _Entry] = LRUCache(max_bytes, _size)

    def find(self, request_key: Hashable, access: Access) -> CachedResponse | None:
        entry = self._entries.get(_key(request_key, access))
        return entry.response if entry and entry.revision == _revision(access) else None

    def store(self, request_key: Hashable, access: Access, response: CachedResponse) -> None:
        if _size(entry := _Entry(_revision(access), response)) <= self._entries.maxsize:
            self._entries[_key(request_key, access)] = entry


def _key(request_key: Hashable, access: Access) -> Hashable:
    return (
        request_key,
        access.snapshot.workspace_id,
        view_key(access),
        access.only_visible_member_id,
    )


def _revision(access: Access) -> tuple[int, datetime]:
    return access.snapshot.revision, access.snapshot.revised_at


def _size(entry: _Entry) -> int:
    return len(entry.response.body) + 4 * KIB  # The most that a key and its bookkeeping take.
