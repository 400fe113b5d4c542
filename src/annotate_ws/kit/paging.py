"""Keyset paging: a cursor is the sort key of the last item sent."""

import base64
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import Any, Generic, Self, TypeVar

import orjson
from pydantic import BaseModel, ConfigDict, Field

from annotate_ws.kit.errors import Invalid
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.kit.schemas import omitted

Item = TypeVar("Item")
Candidate = TypeVar("Candidate")

MAX_PAGE_SIZE = 1000
# When a batch does not fill the page, `fill_page` multiplies the batch size by a factor in this
# range. The fewer candidates it has kept, the larger the factor.
_LEAST_GROWTH, _MOST_GROWTH = 2, 6
_LARGEST_BATCH = 10_000


def encode_cursor(*key: int | str) -> str:
    return base64.urlsafe_b64encode(orjson.dumps(key)).decode().rstrip("=")


def decode_cursor(cursor: str, *types: type, max_number: int = MAX_ID) -> list[Any]:
    try:
        key = orjson.loads(base64.urlsafe_b64decode(cursor + "=="))
    except ValueError:
        key = None
    if not (
        isinstance(key, list)
        and tuple(map(type, key)) == types
        and all("\0" not in v if isinstance(v, str) else 0 <= v <= max_number for v in key)
    ):
        raise invalid_cursor()
    return key


def invalid_cursor() -> Invalid:
    return Invalid("cursor is not one that this list gave out", "invalid_cursor")


class PageQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(100, ge=1, le=MAX_PAGE_SIZE, description="The most items to return.")
    cursor: str = omitted("The `next_cursor` of the page before.")

    def unlimited(self) -> Self:
        """Return a copy of the query with no page limit, for internal callers."""
        return self.model_copy(update={"limit": MAX_ID})

    @property
    def rows(self) -> int:
        """How many rows to fetch: one beyond the page shows that another page follows."""
        return self.limit + 1

    def after_id(self) -> int:
        return decode_cursor(self.cursor, int)[0] if self.cursor else -1

    def after_name(self) -> list[str]:
        return decode_cursor(self.cursor, str, str) if self.cursor else ["", ""]


def by_id(item: Any) -> tuple[int]:
    return (item.id,)


def by_name(item: Any) -> tuple[str, str]:
    return item.name, item.id


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_cursor: str | None = Field(description="Null on the last page.")

    @classmethod
    def of(
        cls, rows: list[Item], query: PageQuery, key: Callable[[Item], Sequence[int | str]] = by_id
    ) -> Self:
        items = rows[: query.limit]
        cursor = encode_cursor(*key(items[-1])) if len(rows) > query.limit else None
        return cls(items=items, next_cursor=cursor)


async def fill_page(
    count: int,
    fetch: Callable[[Candidate | None, int], Awaitable[list[Candidate]]],
    keep: Callable[[list[Candidate]], Awaitable[Iterable[Item]]],
    *,
    spare: int = 0,
) -> list[Item]:
    """Fetch and filter batches until at least `count` items are kept, or no candidates remain.

    `fetch(last, n)` returns the next `n` candidates after `last`, which is None at first. `keep`
    returns the items to show for a batch. The first batch has `spare` extra candidates, which can
    save a second query.
    """
    kept: list[Item] = []
    last, batch, examined = None, count + spare, 0
    while True:
        candidates = await fetch(last, batch)
        kept += await keep(candidates)
        if len(kept) >= count or len(candidates) < batch:
            return kept
        last, examined = candidates[-1], examined + batch
        estimate = 2 * (count - len(kept)) * examined // max(len(kept), 1)
        batch = min(max(estimate, batch * _LEAST_GROWTH), batch * _MOST_GROWTH, _LARGEST_BATCH)
