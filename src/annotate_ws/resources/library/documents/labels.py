"""The doctypes and doctags that given documents use. A guest may read these, but no others."""

from typing import NamedTuple

from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.doctags import repository as doctags
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes import repository as doctypes
from annotate_ws.resources.library.doctypes.schemas import Doctype


class Labels(NamedTuple):
    doctypes: dict[int | None, Doctype]
    doctags: dict[int, Doctag]


async def of(ctx: Context, workspace_id: int, documents: list[Document]) -> Labels:
    """Return the labels of `documents`, which the service must have returned to this caller."""
    labels = Labels({}, {})
    async with reading(ctx, workspace_id, ENTER) as read:
        if type_ids := {document.doctype_id for document in documents} - {None}:
            types = await doctypes.page(read.db, read.access.content_id)
            labels.doctypes.update({each.id: each for each in types if each.id in type_ids})
        if tag_ids := {id_ for each in documents for id_ in _doctag_ids(each, labels)}:
            tags = await doctags.page(read.db, read.access.content_id)
            labels.doctags.update({each.id: each for each in tags if each.id in tag_ids})
    return labels


def _doctag_ids(document: Document, labels: Labels) -> list[int]:
    doctype, values = labels.doctypes.get(document.doctype_id), document.fields
    fields = doctype.custom_fields if doctype else []
    in_fields = [values[f.name] for f in fields if f.type == "tag" and f.name in values]
    return [*document.doctag_ids, *in_fields]
