from typing import Annotated

from fastapi import Query

from annotate_ws.http.typed.dependencies import Ctx, PathContentId, PathId
from annotate_ws.http.typed.retries import idempotent
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.library.notes import service
from annotate_ws.resources.library.notes.schemas import Note, NoteCreate, NotePage, NoteUpdate

router = resource_router("notes", IN_WORKSPACE + "/documents/{document_id}/notes")


@router.get("", summary="List a document's notes")
async def notes_list(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, query: Annotated[PageQuery, Query()]
) -> NotePage:
    """Returns the notes and replies that you see, oldest first."""
    return await service.page(ctx, workspace_id, document_id, query)


@router.post("", summary="Add a note or a reply", status_code=201)
@idempotent
async def notes_create(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, body: NoteCreate
) -> Note:
    """Needs `annotate`, and a document whose doctype and note controls let you."""
    return await service.create(ctx, workspace_id, document_id, body)


@router.get("/{note_id}", summary="Get a note")
async def notes_get(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, note_id: PathId
) -> Note:
    """A note that is not for you looks the same as one that does not exist."""
    return await service.get(ctx, workspace_id, document_id, note_id)


@router.patch("/{note_id}", summary="Update a note")
async def notes_update(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, note_id: PathId, body: NoteUpdate
) -> Note:
    """Changes the fields that you send. Needs `moderatenotes`, or `annotate` for your own.

    The document's note controls apply, as they do to a new note.
    """
    return await service.update(ctx, workspace_id, document_id, note_id, body)


@router.delete("/{note_id}", summary="Delete a note", status_code=204)
async def notes_delete(
    ctx: Ctx, workspace_id: PathId, document_id: PathContentId, note_id: PathId
) -> None:
    """Deletes its replies too. Needs `moderatenotes`, or `annotate` for your own."""
    await service.delete(ctx, workspace_id, document_id, note_id)
