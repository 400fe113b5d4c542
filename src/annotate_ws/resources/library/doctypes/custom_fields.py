"""How a change to a doctype's custom fields affects the values stored in documents."""

from annotate_ws.core.access.scope import Write
from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.schemas import invalid_input
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.content.service import announce_all
from annotate_ws.resources.library.doctypes import repository
from annotate_ws.resources.library.doctypes.schemas import CustomField, CustomFieldInput, Doctype


def new_names(present: list[CustomField], wanted: list[CustomFieldInput]) -> dict[str, str]:
    """Return a map from present name to new name for the fields that are being renamed."""
    unclaimed, names = {field.name for field in present}, {}
    for index, field in enumerate(wanted):
        if not (old := field.renamed_from):
            continue
        if old not in unclaimed:
            fault = "must name a field that the doctype has, and that no other is renamed from"
            raise invalid_input([{"loc": ["custom_fields", index, "renamed_from"], "msg": fault}])
        unclaimed.remove(old)
        if old != field.name:
            names[old] = field.name
    return names


async def check_no_value_is_lost(
    write: Write, doctype: Doctype, wanted: list[CustomFieldInput], renamed: dict[str, str]
) -> None:
    kept = {
        (field.renamed_from or field.name, field.type)
        for field in wanted
        # A field that reuses the old name of a renamed field is a new field.
        if field.renamed_from or field.name not in renamed
    }
    lost = [field.name for field in doctype.custom_fields if (field.name, field.type) not in kept]
    if lost and await repository.any_document_has(write.db, write.workspace_id, doctype.id, lost):
        cause = "a custom field that documents fill cannot be removed or change its type"
        raise Conflict(f"{cause}; to rename it, say what it is renamed from", "field_in_use")


async def carry_values(write: Write, doctype_id: int, renamed: dict[str, str]) -> None:
    """Rename the fields in every document of the doctype, and record their events."""
    rows = await repository.rename_document_fields(
        write.db, write.workspace_id, doctype_id, renamed
    )
    await announce_all(write, "document.updated", Document, rows)
