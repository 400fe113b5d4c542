"""A document's notes: writing and answering them, and editing or deleting one's own."""

from starlette.responses import Response

from annotate_ws.core.access.service import Action
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.resources.library.documents import service as documents
from annotate_ws.resources.library.notes import service
from annotate_ws.resources.library.notes.schemas import NoteCreate, NoteUpdate
from annotate_ws.web import cards, feedback, layout, links, tree
from annotate_ws.web.feedback import Failure
from annotate_ws.web.form_data import Typed, as_shown, chosen_id, plain_lines
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

_FIELDS = ("do", "note", "version", "text", "visibility")


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, workspace_id, own_id = visit.ctx, visit.workspace_id, visit.ctx.caller.actor.id
    async with ctx.transaction(read_only=True):
        around = await layout.load(ctx, workspace_id)
        document = await documents.get(ctx, workspace_id, visit.content_id("document"))
        path = await tree.path_to(ctx, workspace_id, document.folder_id)
        [card] = await cards.load(ctx, workspace_id, [document])
    return visit.render(
        "notes.html",
        failure.refusal.status if failure else 200,
        frame=around,
        path=path,
        card=card,
        may_edit=card.rights.allows(Action.CHANGE_NOTE, own_id, controls=document),
        may_delete=card.rights.allows(Action.CHANGE_NOTE, own_id),
        failure=failure,
        confirmation=feedback.confirmation(visit),
    )


async def submit(visit: Visit) -> Response:
    workspace_id, document_id = visit.workspace_id, visit.content_id("document")
    async with visit.form() as form:
        typed = {name: plain_lines(form.text(name) or "") for name in _FIELDS}
    try:
        note_id = await _carry_out(visit.ctx, workspace_id, document_id, typed)
    except Refusal as refusal:
        return await show(visit, Failure(typed["do"], refusal, typed))
    steps = "documents", document_id, "notes"
    if note_id is None:
        return see_other(links.within(workspace_id, *steps, done="note-deleted"))
    return see_other(f"{links.within(workspace_id, *steps, done='note-saved')}#note-{note_id}")


async def _carry_out(ctx: Context, workspace_id: int, document_id: str, typed: Typed) -> int | None:
    """The id of the note that was saved, if one was."""
    place, visibility = (workspace_id, document_id), typed["visibility"] or None
    match typed["do"]:
        case "write":
            new = build(NoteCreate, text=_words(typed), visibility=visibility)
            return (await service.create(ctx, *place, new)).id
        case "answer":
            new = build(NoteCreate, text=_words(typed), reply_to=chosen_id(typed, "note"))
            return (await service.create(ctx, *place, new)).id
        case "edit":
            note = await service.get(ctx, *place, chosen_id(typed, "note"))
            text = None if typed["text"] == plain_lines(note.text) else _words(typed)
            wanted = build(NoteUpdate, text=text, visibility=visibility)
            return (await service.update(as_shown(ctx, typed), *place, note.id, wanted)).id
        case "delete":
            await service.delete(ctx, *place, chosen_id(typed, "note"))
            return None
    raise Invalid("the form does not say what to do")


def _words(typed: Typed) -> str:
    if not typed["text"].strip():
        raise Invalid("the note has no text")
    return typed["text"]
