"""Checking a document's doctype, custom fields and doctags against its workspace."""

import re
from datetime import date
from typing import Any

from annotate_ws.core.access.permissions import RULES, Action
from annotate_ws.core.access.scope import Write
from annotate_ws.kit.errors import Forbidden, NotFound
from annotate_ws.kit.ids import CONTENT_ID_PATTERN, MAX_ID
from annotate_ws.kit.schemas import invalid_input
from annotate_ws.kit.text import clean_line, clean_name, clean_text
from annotate_ws.resources.library.content.repository import items
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.content.service import visible
from annotate_ws.resources.library.doctags import repository as doctags
from annotate_ws.resources.library.doctypes import repository as doctypes
from annotate_ws.resources.library.doctypes.schemas import Doctype, FieldType
from annotate_ws.resources.library.documents.schemas import DocumentUpdate
from annotate_ws.resources.spaces.members import repository as members

_SWITCHES = [rule.doctype_switch for rule in RULES.values() if rule.doctype_switch]
_EXPECTED: dict[FieldType, str] = {
    "string": "a string",
    "text": "a string",
    "number": "a number",
    "date": "a date like 2026-01-31",
    "user": "the id of a member",
    "tag": "the id of a doctag",
    "document": "the id of a document in this workspace",
}


async def checked(write: Write, document: Document, wanted: DocumentUpdate) -> dict[str, Any]:
    """Validate an update's doctype, fields and doctags, and return the values that it gives.

    In the result, `fields` has cleaned values, and None for each stored value whose field the new
    doctype lacks or gives another type.
    """
    given = wanted.given()
    if wanted.doctag_ids:
        known = {doctag.id for doctag in await doctags.page(write.db, write.workspace_id)}
        if not known.issuperset(wanted.doctag_ids):
            raise NotFound("doctag")
    if not given.keys() & {"doctype_id", "fields"}:
        return given

    old = await _doctype(write, document.doctype_id)
    new = await _doctype(write, given.get("doctype_id", document.doctype_id))
    check_may_lift_bans(write, old, new)
    before, after = field_types(old), field_types(new)
    fields: dict[str, Any] = {
        name: None for name in document.fields if before[name] != after.get(name)
    }
    for sent_name, value in given.get("fields", {}).items():
        try:
            if (name := clean_name(sent_name)) not in after:
                raise ValueError("is not a field of the document's doctype")
            # A stored value may be sent back even if what it refers to has gone since.
            is_stored = name not in fields and repr(value) == repr(document.fields.get(name))
            keep = value is None or is_stored
            fields[name] = value if keep else await _clean_value(write, after[name], value)
        except ValueError as error:
            raise invalid_input([{"loc": ["fields", sent_name], "msg": str(error)}]) from None
    return given | {"fields": fields}


async def _doctype(write: Write, doctype_id: int | None) -> Doctype | None:
    if doctype_id is None:
        return None
    return await doctypes.get(write.db, write.workspace_id, doctype_id)


def check_may_lift_bans(write: Write, old: Doctype | None, new: Doctype | None) -> None:
    """Refuse a change of doctype that lifts a ban, unless the caller may manage doctypes.

    A ban is a doctype's `download` or `add_notes` being off.
    """
    lifted = [each for each in _SWITCHES if _bans(old, each) and not _bans(new, each)]
    if lifted and (refusal := write.access.refusal(Action.MANAGE_DOCTYPES)):
        cause = f"this would lift the doctype's ban on {' and '.join(lifted)}"
        raise Forbidden(f"{refusal}, and {cause}", refusal.code)


def _bans(doctype: Doctype | None, switch: str) -> bool:
    return doctype is not None and not getattr(doctype, switch)


def field_types(doctype: Doctype | None) -> dict[str, FieldType]:
    return {field.name: field.type for field in doctype.custom_fields} if doctype else {}


async def _clean_value(write: Write, field_type: FieldType, value: Any) -> Any:
    is_id = type(value) is int and 0 <= value <= MAX_ID
    try:
        match field_type, value:
            case "string", str():
                return clean_line(value)
            case "text", str():
                return clean_text(value)
            case "number", int() | float() if not isinstance(value, bool):
                return value
            case "date", str() if _is_date(value):
                return value
            case "user", _ if is_id:
                await members.get_all(write.db, write.workspace_id, [value])
                return value
            case "tag", _ if is_id:
                return (await doctags.get(write.db, write.workspace_id, value)).id
            case "document", str() if re.fullmatch(CONTENT_ID_PATTERN, value):
                row = await items.find_document(write.db, write.workspace_id, value)
                return (await visible(write, row, "document"))["id"]
    except NotFound:
        pass
    raise ValueError(f"must be {_EXPECTED[field_type]}")


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False
