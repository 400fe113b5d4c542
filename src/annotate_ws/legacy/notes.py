"""addNote.php, and the shape of a note."""

from collections import defaultdict
from typing import Any

from annotate_ws.core.access.scope import in_any_workspace_showing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import values
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.library.notes import service
from annotate_ws.resources.library.notes.schemas import Note, NoteCreate, NoteUpdate

NOTE: FieldMap = {
    "text": ("notetext", values.text),
    "tags": ("tags", values.tags),
    "visibility": ("visibility", values.keyword),
    **{
        name: (name, values.text)
        for name in ("subject", "context", "match", "mark", "signed", "border", "drawing")
    },
}


async def add(ctx: Context, params: Params) -> str:
    return f"OK {await in_any_workspace_showing(ctx, params.document, _save, params)}"


async def _save(ctx: Context, workspace_id: int, document_id: str, params: Params) -> int:
    """Create, edit or delete a note or a reply, as the parameters say, and return its id."""
    is_reply = params.choice("type", {"note": False, "reply": True}, default="note")
    is_dead = params.choice("state", {"live": False, "dead": True}, default="live")
    gid, reply_id = (params.optional(name, values.number) or 0 for name in ("gid", "replyid"))
    if not (gid or reply_id) and (is_dead or is_reply):
        raise Invalid("gid or replyid: is required, to name a note")
    # A reply has a higher id than its note. Either order is accepted, because the vendor's form has
    # the reply in `replyid`, while `_write` lists it in `gid`.
    note_id = max(gid, reply_id)
    where = (ctx, workspace_id, document_id)
    # A note never changes threads, so this still holds when the write is made.
    parent_id = (await service.get(*where, note_id)).reply_to if note_id else None
    if gid and reply_id and parent_id != min(gid, reply_id):
        raise Invalid("replyid: is not a reply to the note that gid names")

    if is_dead:
        if parent_id is None and (reply_id or is_reply):
            raise Invalid("replyid: must name a reply; to delete a note, send gid and type=note")
        await service.delete(*where, note_id)
    elif gid and (reply_id or not is_reply):
        await service.update(*where, note_id, params.build(NoteUpdate, NOTE))
    else:
        new = params.build(NoteCreate, NOTE, text="", reply_to=note_id or None)
        return (await service.create(*where, new)).id
    return note_id


def write_all(notes: list[Note]) -> list[dict[str, Any]]:
    """Return notes and replies in one flat list, with each reply also nested in its note."""
    written = []
    replies: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
    for note in notes:
        written.append(_write(note) | {"replies": replies[note.id]})
        if note.reply_to:
            replies[note.reply_to].append(written[-1])
    return written


def _write(note: Note) -> dict[str, Any]:
    return {name: getattr(note, field) for field, (name, _) in NOTE.items()} | {
        "tags": ",".join(note.tags),
        "type": "reply" if note.reply_to else "note",
        "state": "live",
        "replyid": str(note.reply_to or ""),
        "author": note.author,
        **values.flag_if_set("authordeleted", note.author_deleted),
        "editedby": note.edited_by or "",
        "date": f"{note.created_at:%Y-%m-%d %H:%M:%S}",
        "num": note.id,
        "gid": str(note.id),
        "pageurl": f"local:{values.legacy_id(note.document_id)}",
    }
