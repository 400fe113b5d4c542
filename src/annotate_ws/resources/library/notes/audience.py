"""Who sees a note. This is the only definition: lists, single reads and the feed all use it."""

from typing import TypedDict

from annotate_ws.core.access.permissions import Access
from annotate_ws.resources.library.content.note_controls import Visibility

_NARROWEST_FIRST: tuple[Visibility, ...] = ("private", "feedback", "shared")


class AudienceRow(TypedDict):
    """What decides who sees a note. The opener is the note that began its thread."""

    document_id: str
    visibility: Visibility
    author_id: int
    addressee_id: int | None
    document_owner_id: int
    opener_visibility: Visibility
    opener_author_id: int


def readers(note: AudienceRow) -> set[int] | None:
    """Return the ids of the only accounts that may see a note, or None if there is no such limit.

    A reader must also see the document. A reply is limited by its opener's visibility too.
    """
    owner_id, opener_id = note["document_owner_id"], note["opener_author_id"]
    # Feedback is between the document's owner and one other person. If a former owner wrote it, its
    # addressee still sees it too.
    other_id = note["addressee_id"] or (opener_id if note["author_id"] == owner_id else owner_id)
    audiences = [
        {author_id, partner_id, owner_id} if visibility == "feedback" else {author_id}
        for visibility, author_id, partner_id in (
            (note["visibility"], note["author_id"], other_id),
            (note["opener_visibility"], opener_id, owner_id),
        )
        if visibility != "shared"
    ]
    return set.intersection(*audiences) if audiences else None


def addressee_id(answered: AudienceRow) -> int | None:
    """Return the `addressee_id` for a reply to `answered`: whom feedback in the reply is for.

    None stands for the author of the thread's opener.
    """
    if answered["visibility"] != "feedback":
        return None
    is_owners = answered["author_id"] == answered["document_owner_id"]
    return answered["addressee_id"] or (None if is_owners else answered["author_id"])


def inherited(answered: AudienceRow) -> Visibility:
    """Return a reply's default visibility: the narrower of `answered`'s and its opener's."""
    own, thread = answered["visibility"], answered["opener_visibility"]
    return thread if is_wider(own, thread) else own


def is_wider(visibility: Visibility, other: Visibility) -> bool:
    return _NARROWEST_FIRST.index(visibility) > _NARROWEST_FIRST.index(other)


def reaches_further(note: AudienceRow, other: AudienceRow) -> bool:
    """Whether anyone could see `note` who cannot see `other`."""
    these, others = readers(note), readers(other)
    return others is not None and (these is None or not these <= others)


def sees(access: Access, note: AudienceRow) -> bool:
    """Whether the caller sees a note, assuming that they see its document."""
    reader_ids = readers(note)
    return reader_ids is None or access.caller.actor.id in reader_ids
