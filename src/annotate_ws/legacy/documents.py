"""The calls about documents."""

import calendar
import re
from datetime import date
from pathlib import PurePosixPath
from typing import Any

from annotate_ws.access.scope import wherever_shown
from annotate_ws.content.schemas import TOP
from annotate_ws.context import Context
from annotate_ws.documents import service
from annotate_ws.documents.schemas import Document, DocumentCreate, DocumentMove, DocumentQuery
from annotate_ws.errors import Invalid
from annotate_ws.files import service as files
from annotate_ws.legacy import values, workspaces
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.transport.json import dump_members
from annotate_ws.workspaces.creation import given_or_private


def _first_day(value: str) -> date:
    if not (month := re.fullmatch(r"([1-9][0-9]{3})[_-](0?[1-9]|1[0-2])", value.strip())):
        raise ValueError("must be a month like 2026_01")
    return date(int(month[1]), int(month[2]), 1)


def _last_day(value: str) -> date:
    first = _first_day(value)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


_NEW: FieldMap = {"description": ("desc", values.text), "tags": ("tags", values.tags)}
_FILTERS: FieldMap = {
    "created_from": ("from", _first_day),
    "created_to": ("to", _last_day),
    "folder_id": ("p", lambda value: values.parent_id(value) or TOP),
}


async def upload(ctx: Context, params: Params) -> str:
    params.refuse("replace")
    if params.upload is None:
        raise Invalid("Filedata: is required, as a file in a multipart body")
    place = {"folder_id": params.parent_id} if params.parent_id else {}
    new = params.build(DocumentCreate, _NEW, name=params.upload.filename, **place)
    async with (
        files.stored(ctx.runtime, params.upload) as file,
        given_or_private(ctx, params.workspace_id) as workspace_id,
    ):
        document = await service.create(ctx, workspace_id, new, file)
    return "OK " + document.id.replace("_", " ")


async def list_all(ctx: Context, params: Params) -> bytes:
    query = params.build(DocumentQuery, _FILTERS).unlimited()
    workspace_id = await workspaces.to_read(ctx, params)
    documents = [] if workspace_id is None else (await service.page(ctx, workspace_id, query)).items
    return b"[[%b]]" % await dump_members(documents, lambda some: [_write(each) for each in some])


async def move(ctx: Context, params: Params) -> str:
    to = DocumentMove(folder_id=params.parent_id)
    await wherever_shown(ctx, "document", params.document_id, service.move, to)
    return "OK"


async def delete(ctx: Context, params: Params) -> str:
    await wherever_shown(ctx, "document", params.document_id, service.delete)
    return "OK"


def _write(document: Document) -> dict[str, Any]:
    day, code = document.id.split("_")
    return {
        "date": day,
        "code": code,
        "name": document.name,
        "owner": document.owner,
        "type": PurePosixPath(document.name).suffix.removeprefix(".").lower(),
        "parentid": values.legacy_id(document.folder_id),
    }
