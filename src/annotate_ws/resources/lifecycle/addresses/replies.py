"""Replacing an address inside a stored reply: an event's resource, or an idempotent call's body.

A stored reply does not say which model it came from, so its fields are classified by name.
"""

from datetime import datetime
from typing import Any

from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite
from annotate_ws.storage.db.rows.declaration import (
    NO_ADDRESS,
    ROW_TYPES,
    STORED_REPLY,
    Address,
    Holds,
    NameBeside,
    columns,
)

# The fields of stored replies that are not named after a column.
_WITHOUT_COLUMN: dict[str, Holds] = {
    "creator": Address(),
    "user": Address(),
    "share": STORED_REPLY,
    "not_carried": NO_ADDRESS,
    "token": NO_ADDRESS,
}
_COLUMNS = [column for row_type in ROW_TYPES.values() for column in columns(row_type)]
FIELDS = {column.name: column.holds for column in _COLUMNS if column.holds} | _WITHOUT_COLUMN
_LISTS = {column.name for column in _COLUMNS if column.is_list}


def patterns(address: str) -> list[dict[str, Any]]:
    """Returns patterns for PostgreSQL's `@>`. A resource that has the address contains one."""
    direct = [
        {name: [address] if name in _LISTS else address}
        for name, holds in FIELDS.items()
        if isinstance(holds, Address)
    ]
    nested = (name for name, holds in _WITHOUT_COLUMN.items() if holds is STORED_REPLY)
    return [*direct, *({name: pattern} for name in nested for pattern in direct)]


def rewritten(reply: dict[str, Any], rewrite: Rewrite) -> dict[str, Any]:
    return {name: _new_value(reply, name, rewrite) for name in reply}


def _new_value(reply: dict[str, Any], field: str, rewrite: Rewrite) -> Any:
    value, holds = reply[field], FIELDS.get(field)
    if isinstance(holds, Address) and not _names_an_earlier_account(reply, field, holds, rewrite):
        return _replaced(value, rewrite)
    # A name is matched by the address beside it, so someone else with the same name keeps theirs.
    if isinstance(holds, NameBeside) and rewrite.is_erasure:
        return "" if reply.get(holds.address_column) == rewrite.old else value
    if holds is STORED_REPLY and isinstance(value, dict):
        return rewritten(value, rewrite)
    return value


def _replaced(value: Any, rewrite: Rewrite) -> Any:
    if isinstance(value, list):
        return list(dict.fromkeys(_replaced(each, rewrite) for each in value))
    return rewrite.new if value == rewrite.old else value


def _names_an_earlier_account(
    reply: dict[str, Any], field: str, address: Address, rewrite: Rewrite
) -> bool:
    """Whether the field refers to a deleted account, which may have had the same address."""
    if rewrite.since is None:
        return False
    if address.written_at in reply:
        return datetime.fromisoformat(reply[address.written_at]) < rewrite.since
    return bool(reply.get(f"{field}_deleted"))
