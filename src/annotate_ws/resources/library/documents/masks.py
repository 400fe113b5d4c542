"""Hiding custom fields that refer to a document which the caller cannot see."""

import re
from collections.abc import Sequence

from annotate_ws.core.access.scope import Read
from annotate_ws.kit.ids import CONTENT_ID_PATTERN
from annotate_ws.resources.library.content.schemas import Document
from annotate_ws.resources.library.doctypes import repository as doctypes

_CONTENT_ID = re.compile(CONTENT_ID_PATTERN)


async def mask_fields(read: Read, documents: Sequence[Document]) -> None:
    """Remove such fields from the documents, in place.

    An update merges fields by name, so a caller who sends the rest back does not erase them.
    """
    if read.view.is_uniform:
        return
    references = [
        (document, name, value)
        for document in documents
        for name, value in document.fields.items()
        if isinstance(value, str) and _CONTENT_ID.fullmatch(value)
    ]
    if not references:
        return
    plain_text = {
        (doctype.id, field.name)
        for doctype in await doctypes.page(read.db, read.access.content_id)
        for field in doctype.custom_fields
        if field.type != "document"
    }
    referenced = await read.view.look_up(value for _, _, value in references)
    for document, name, value in references:
        is_seen = value in referenced and read.view.sees(referenced[value])
        if not is_seen and (document.doctype_id, name) not in plain_text:
            del document.fields[name]
            document.hidden_fields += (name,)
