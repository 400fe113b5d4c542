"""Merging the notes that several people see into one list for each document.

The source may nest a note's replies inside it, or list them beside it.
"""

from collections.abc import Hashable, Iterator
from contextlib import suppress

from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.schemas import ImportFailure, Json, SeenNote


class NoteCollector:
    def __init__(self) -> None:
        self._notes: dict[str, dict[Hashable, SeenNote]] = {}

    def add(self, viewer: str, documents: dict[str, Json]) -> None:
        for document_id, document in documents.items():
            known = self._notes.setdefault(document_id, {})
            try:
                for note in _flattened(php.objects(document["notes"])):
                    known.setdefault(_identity(note), note).seen_by.add(viewer)
            except ValueError as error:
                raise ImportFailure(f"the notes of document {document_id}: {error}") from None

    def numbered(self) -> dict[str, list[SeenNote]]:
        return {each: _numbered(list(notes.values())) for each, notes in self._notes.items()}


def stated_ids(note: Json) -> list[int]:
    """Return the valid, non-zero ids among a note's `gid`, `replyid` and `num`, in that order."""
    found = []
    for key in ("gid", "replyid", "num"):
        with suppress(ValueError):
            found.append(php.importable_id(note.get(key)))
    return [each for each in found if each]


def _identity(note: SeenNote) -> Hashable:
    content = (str(note.reply.get(key) or "") for key in ("author", "date", "notetext"))
    return note.id, note.opener_id, *content


def _flattened(notes: list[Json], opener_id: int | None = None) -> Iterator[SeenNote]:
    for note in notes:
        if note.get("state") == "dead":
            continue
        ids = stated_ids(note)
        if opener_id:
            seen = SeenNote(next((i for i in ids if i != opener_id), None), opener_id, note, set())
        elif note.get("type") == "reply" or note.get("replyid") not in (None, "", 0, "0", False):
            if len(pair := set(ids[:2])) < 2:
                raise ValueError("a reply does not name both itself and its note")
            # The two ids come in either order, and the reply's is the higher.
            seen = SeenNote(max(pair), min(pair), note, set())
        elif ids:
            seen = SeenNote(ids[0], None, note, set())
        else:
            raise ValueError("a note has no number in gid or num")
        yield seen
        yield from _flattened(php.objects(note.get("replies")), seen.opener_id or seen.id)


def _numbered(notes: list[SeenNote]) -> list[SeenNote]:
    """Sort the notes, and give a new id to each reply that needs one.

    On this server a reply's id is unique in its document, and higher than that of its note.
    """
    notes.sort(key=lambda note: (note.opener_id or 0, note.id or 0))
    last = max((note.id or 0 for note in notes), default=0)
    taken, result = set(), []
    for note in notes:
        if note.opener_id and (note.id in taken or (note.id or 0) <= note.opener_id):
            last += 1
            note = note._replace(id=last)
        taken.add(note.id)
        result.append(note)
    return result
