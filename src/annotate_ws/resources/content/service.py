from typing import Any, TypeVar

from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import Write
from annotate_ws.kit.errors import NotFound
from annotate_ws.kit.folding import fold
from annotate_ws.resources.content.schemas import Content
from annotate_ws.storage.db.connection import Row, parse

Kind = TypeVar("Kind", bound=Content)


def visible(access: Access, row: Row | None, kind: str) -> Row:
    """A folder or document that the caller sees. Any other looks like none."""
    if row is None or not access.allows(Action.VIEW_CONTENT, row["owner_id"]):
        raise NotFound(kind)
    return row


def shown(schema: type[Kind], row: Row, only_owner_id: int | None) -> Kind:
    """A thing whose parent is hidden from the caller shows at top level."""
    values = dict(row.items())
    if _is_parent_hidden(row, only_owner_id):
        values |= {schema.PARENT: None, "parent_hidden": True}
    return schema.model_validate(values)


def without_mask(
    schema: type[Content], given: dict[str, Any], row: Row, access: Access
) -> dict[str, Any]:
    """The null that stands for a hidden parent asks for no move when it is sent back."""
    if given.get(schema.PARENT) is None and _is_parent_hidden(row, access.only_owner_id):
        return {name: value for name, value in given.items() if name != schema.PARENT}
    return given


def _is_parent_hidden(row: Row, only_owner_id: int | None) -> bool:
    return only_owner_id is not None and row["parent_owner_id"] not in (None, only_owner_id)


def announce(write: Write, event_type: str, schema: type[Kind], row: Row) -> Kind:
    """Record a change, and return its result as the caller sees it."""
    content = parse(schema, row)
    write.record(
        event_type,
        content.id,
        content,
        owner_id=row["owner_id"],
        parent_owner_id=row["parent_owner_id"],
    )
    only_owner_id = write.access.only_owner_id
    return content if only_owner_id is None else shown(schema, row, only_owner_id)


def naming(name: str) -> dict[str, Any]:
    return {"name": name, "folded_name": fold(name)}


def ownership(access: Access) -> dict[str, Any]:
    return {"owner_id": access.caller.actor.id, "owner": access.caller.actor.email}
