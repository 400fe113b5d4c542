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
from annotate_ws.web.form_data import FormValues, chosen_id, normalise_newlines, with_version_check
from annotate_ws.web.rendering import see_other
from annotate_ws.web.visit import Visit, build

_FIELDS = ("do", "note", "version", "text", "visibility")


async def show(visit: Visit, failure: Failure | None = None) -> Response:
    ctx, workspace_id, own_id = visit.ctx, visit.workspace_id, visit.ctx.caller.actor.id
    async with ctx.transaction(read_only=True):
        page_layout = await layout.load(ctx, workspace_id)
        document = await documents.get(ctx, workspace_id, visit.content_id("document"))
        path = await tree.path_to(ctx, workspace_id, document.folder_id)
        [card] = await cards.load(ctx, workspace_id, [document])
    return visit.render(
        "notes.html",
        failure.refusal.status if failure else 200,
        layout=page_layout,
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
        submitted = {name: normalise_newlines(form.text(name) or "") for name in _FIELDS}
    try:
        note_id = await _carry_out(visit.ctx, workspace_id, document_id, submitted)
    except Refusal as refusal:
        return await show(visit, Failure(submitted["do"], refusal, submitted))
    segments = "documents", document_id, "notes"
    if note_id is None:
        return see_other(links.within(workspace_id, *segments, done="note-deleted"))
    return see_other(f"{links.within(workspace_id, *segments, done='note-saved')}#note-{note_id}")


async def _carry_out(
    ctx: Context, workspace_id: int, document_id: str, submitted: FormValues
) -> int | None:
    """Perform the form's action. Returns the saved note's id, or None after a deletion."""
    ids, visibility = (workspace_id, document_id), submitted["visibility"] or None
    match submitted["do"]:
        case "write":
            new = build(NoteCreate, text=_required_text(submitted), visibility=visibility)
            return (await service.create(ctx, *ids, new)).id
        case "answer":
            new = build(
                NoteCreate, text=_required_text(submitted), reply_to=chosen_id(submitted, "note")
            )
            return (await service.create(ctx, *ids, new)).id
        case "edit":
            note = await service.get(ctx, *ids, chosen_id(submitted, "note"))
            is_unchanged = submitted["text"] == normalise_newlines(note.text)
            text = None if is_unchanged else _required_text(submitted)
            wanted = build(NoteUpdate, text=text, visibility=visibility)
            saved = await service.update(with_version_check(ctx, submitted), *ids, note.id, wanted)
            return saved.id
        case "delete":
            await service.delete(ctx, *ids, chosen_id(submitted, "note"))
            return None
    raise Invalid("the form does not say what to do")


def _required_text(submitted: FormValues) -> str:
    if not submitted["text"].strip():
        raise Invalid("the note has no text")
    return submitted["text"]
