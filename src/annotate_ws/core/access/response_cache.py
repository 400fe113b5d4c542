"""Rendered replies, kept in this process so that an unchanged workspace is not read again."""

from collections.abc import Hashable
from datetime import datetime
from typing import NamedTuple

from cachetools import LRUCache

from annotate_ws.core.access.permissions import Access
from annotate_ws.core.access.view import sameness
from annotate_ws.kit.limits import KIB


class Rendering(NamedTuple):
    body: bytes
    etag: str = ""


class _Kept(NamedTuple):
    moment: tuple[int, datetime]
    rendering: Rendering


class Renderings:
    """Nothing here is ever invalidated: each use starts from rights and a revision just read."""

    def __init__(self, max_bytes: int) -> None:
        self._kept: LRUCache[Hashable, _Kept] = LRUCache(max_bytes, _size)

    def find(self, what: Hashable, access: Access) -> Rendering | None:
        kept = self._kept.get(_key(what, access))
        return kept.rendering if kept and kept.moment == _moment(access) else None

    def keep(self, what: Hashable, access: Access, rendering: Rendering) -> None:
        if _size(kept := _Kept(_moment(access), rendering)) <= self._kept.maxsize:
            self._kept[_key(what, access)] = kept


def _key(what: Hashable, access: Access) -> Hashable:
    return what, access.standing.workspace_id, sameness(access), access.lone_member_id


def _moment(access: Access) -> tuple[int, datetime]:
    return access.standing.revision, access.standing.revised_at


def _size(kept: _Kept) -> int:
    return len(kept.rendering.body) + 4 * KIB  # The most that a key and its bookkeeping take.
