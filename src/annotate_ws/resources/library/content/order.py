"""The sort orders of a list of folders or documents, and the page cursors for each."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from annotate_ws.kit.paging import decode_cursor, invalid_cursor

_COLUMNS = {"name": "name", "natural": "natural_key", "created_at": "created_at"}
_EPOCH = datetime.fromtimestamp(0, UTC)
_TICK = timedelta(microseconds=1)
_LAST_TICK = (datetime(9999, 1, 1, tzinfo=UTC) - _EPOCH) // _TICK


class Order(NamedTuple):
    """A sort by one column and then by id, both in the same direction."""

    sort: str = "name"
    descending: bool = False

    @property
    def column(self) -> str:
        return _COLUMNS[self.sort]

    def position(self, row: Mapping[str, Any]) -> tuple[Any, str]:
        return row[self.column], row["id"]

    def cursor_key(self, row: Mapping[str, Any]) -> Sequence[int | str]:
        value, item_id = self.position(row)
        if self.sort == "created_at":
            value = (value - _EPOCH) // _TICK
        # Cursors of the default order were released without a label.
        return (value, item_id) if self == BY_NAME else (self._label, value, item_id)

    def position_in(self, cursor: str) -> Sequence[Any]:
        """Decode a cursor into the sort value and the id of the row that it points after."""
        if self == BY_NAME:
            return decode_cursor(cursor, str, str)
        kind = int if self.sort == "created_at" else str
        label, value, item_id = decode_cursor(cursor, str, kind, str, max_number=_LAST_TICK)
        if label != self._label:
            raise invalid_cursor()
        return (_EPOCH + value * _TICK if kind is int else value), item_id

    @property
    def _label(self) -> str:
        return f"-{self.sort}" if self.descending else self.sort


BY_NAME = Order()
