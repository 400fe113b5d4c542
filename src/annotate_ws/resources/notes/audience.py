"""Who sees a note. This is the only definition: lists, single reads and the feed all ask here."""

from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.storage.db.connection import Row


def readers(note: Row) -> set[int] | None:
    """Who sees a note, of those who see its document. None is all of them."""
    circles = [
        {author_id, note["document_owner_id"]} if visibility == "feedback" else {author_id}
        for visibility, author_id in (
            (note["visibility"], note["author_id"]),
            (note["opener_visibility"], note["opener_author_id"]),
        )
        if visibility != "shared"
    ]
    return set.intersection(*circles) if circles else None


def reaches_further(note: Row, other: Row) -> bool:
    these, others = readers(note), readers(other)
    return others is not None and (these is None or not these <= others)


def sees(access: Access, note: Row) -> bool:
    circle = readers(note)
    return access.allows(Action.VIEW_CONTENT, note["document_owner_id"]) and (
        circle is None or access.caller.actor.id in circle
    )
