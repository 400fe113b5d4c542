"""addNote.php, and the shape of a note."""

from typing import Any

from annotate_ws.core.access.scope import wherever_shown
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid
from annotate_ws.legacy import values
from annotate_ws.legacy.params import FieldMap, Params
from annotate_ws.resources.notes import service
from annotate_ws.resources.notes.schemas import Note, NoteCreate, NoteUpdate

_NOTE: FieldMap = {
    "text": ("notetext", values.text),
    "tags": ("tags", values.tags),
    "visibility": ("visibility", values.keyword),
    **{name: (name, values.text) for name in ("subject", "context", "match", "mark", "signed")},
}


async def add(ctx: Context, params: Params) -> str:
    is_reply = params.choice("type", {"note": False, "reply": True}, default="note")
    is_dead = params.choice("state", {"live": False, "dead": True}, default="live")
    gid, reply_id = (params.optional(name, values.number) for name in ("gid", "replyid"))
    named = {each for each in (gid, reply_id) if each}
    if not named and (is_dead or is_reply):
        raise Invalid("gid or replyid: is required, to name a note")
    # Of two ids, one is a note and the other its reply, which is the later.
    note_id = max(named, default=0)
    document = params.document

    if is_dead:
        await wherever_shown(ctx, document, service.delete, note_id)
    elif len(named) == 2 or (gid and not is_reply):
        await wherever_shown(
            ctx, document, service.update, note_id, params.build(NoteUpdate, _NOTE)
        )
    else:
        new = params.build(NoteCreate, _NOTE, text="", reply_to=note_id or None)
        note_id = (await wherever_shown(ctx, document, service.create, new)).id
    return f"OK {note_id}"


def write(note: Note) -> dict[str, Any]:
    return {name: getattr(note, field) for field, (name, _) in _NOTE.items()} | {
        "tags": ",".join(note.tags),
        "type": "reply" if note.reply_to else "note",
        "state": "live",
        "replyid": str(note.reply_to or ""),
        "author": note.author,
        "date": f"{note.created_at:%Y-%m-%d %H:%M:%S}",
        "num": note.id,
        "gid": str(note.id),
    }
