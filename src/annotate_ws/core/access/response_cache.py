"""Rendered replies, kept in this process so that an unchanged workspace is not read again."""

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
    moment: tuple[int, datetime]
    response: CachedResponse


class ResponseCache:
    """Nothing here is ever invalidated: each use starts from rights and a revision just read."""

    def __init__(self, max_bytes: int) -> None:
        self._kept: LRUCache[Hashable, _Entry] = LRUCache(max_bytes, _size)

    def find(self, what: Hashable, access: Access) -> CachedResponse | None:
        kept = self._kept.get(_key(what, access))
        return kept.response if kept and kept.moment == _moment(access) else None

    def keep(self, what: Hashable, access: Access, response: CachedResponse) -> None:
        if _size(kept := _Entry(_moment(access), response)) <= self._kept.maxsize:
            self._kept[_key(what, access)] = kept


def _key(what: Hashable, access: Access) -> Hashable:
    return what, access.snapshot.workspace_id, view_key(access), access.only_visible_member_id


def _moment(access: Access) -> tuple[int, datetime]:
    return access.snapshot.revision, access.snapshot.revised_at


def _size(kept: _Entry) -> int:
    return len(kept.response.body) + 4 * KIB  # The most that a key and its bookkeeping take.
