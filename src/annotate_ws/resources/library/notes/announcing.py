"""Recording the event for a change to a note."""

from annotate_ws.core.access.items import Item
from annotate_ws.core.access.scope import Write
from annotate_ws.resources.library.notes.audience import readers
from annotate_ws.resources.library.notes.repository import NoteWithAudience


def announce_note(
    write: Write,
    document: Item,
    event_type: str,
    note: NoteWithAudience,
    *later: NoteWithAudience,
    exact_type: str | None = None,
) -> None:
    """Record an event for everyone who sees the note as it is in `note` or in any `later` state.

    The event holds none of the note's text, because the note may be made private afterwards.
    """
    audiences = [readers(state) for state in (note, *later)]
    write.record(
        event_type,
        f"{note['document_id']}/{note['id']}",
        exact_type=exact_type,
        owner_id=document["owner_id"],
        ancestor_path=write.view.ancestor_path(document),
        reader_ids=None if None in audiences else [id_ for each in audiences for id_ in each or ()],
    )
