"""Turning the source's folders, documents and notes into rows, validated like any other input."""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache

from annotate_ws.kit.limits import current_limits
from annotate_ws.kit.text import clean_name, clean_tags
from annotate_ws.legacy import values
from annotate_ws.legacy.documents import CONTROLS, META
from annotate_ws.legacy.notes import NOTE
from annotate_ws.legacy.params import build, read
from annotate_ws.operations.importing import php, threads
from annotate_ws.operations.importing.definitions import storable, time_or
from annotate_ws.operations.importing.reading import parent_of
from annotate_ws.operations.importing.schemas import Findings, Json, Plan, Replies, SeenNote
from annotate_ws.resources.library.content.note_controls import NoteControls
from annotate_ws.resources.library.documents.schemas import DocumentUpdate
from annotate_ws.resources.library.notes.schemas import NoteCreate

_METADATA = {**META, **CONTROLS}
_LISTS = ("tags", "allowAnnotationUsers", "denyAnnotationUsers")

_ITEM_KEYS = frozenset(("name", "owner", "ownerdeleted", "parentid", "meta"))
_FOLDER_KEYS = _ITEM_KEYS | {"id", "childids"}
_FOLDER_META_KEYS = frozenset(("created", "tags", "restricted", "shares"))
_DOCUMENT_KEYS = _ITEM_KEYS | {"date", "code", "type", "notes"}
# These keys are derived from the document's other keys and its file.
DERIVED_META_KEYS = frozenset(
    ("date", "code", "name", "owner", "type", "srcname", "srcext", "srcsize", "ownerdeleted")
)
_META_KEYS = (
    DERIVED_META_KEYS
    | {name for name, _ in _METADATA.values()}
    | {"notetags", "created", "readers"}
)
# These keys identify a note and its position in a thread.
NOTE_IDENTITY_KEYS = frozenset(("gid", "replyid", "num", "type", "state", "replies", "pageurl"))
_NOTE_KEYS = NOTE_IDENTITY_KEYS.union(
    (name for name, _ in NOTE.values()), ("author", "authordeleted", "editedby", "date")
)

_email = lru_cache(maxsize=4096)(php.email)


def add(plan: Plan, replies: Replies) -> None:
    findings = plan.findings
    for folder_id in _parents_first(findings, replies):
        with findings.checking(f"folder {folder_id}"):
            plan.folders.append(_folder(plan, folder_id, replies.folders[folder_id]))
    for document_id, document in replies.documents.items():
        with findings.checking(f"document {document_id}"):
            if (parent := parent_of(document)) and parent not in replies.folders:
                raise ValueError(f"its folder {parent} is not listed")
            plan.documents.append(row := _document(plan, document_id, document))
            _add_notes(plan, row, replies.notes.get(document_id, []))


def _parents_first(findings: Findings, replies: Replies) -> list[str]:
    """Order the folder ids with parents first, and record a fault for each flaw in the tree."""
    folders, limit = replies.folders, current_limits.get().max_folder_depth
    children = defaultdict(list)
    for folder_id, folder in folders.items():
        children[parent_of(folder)].append(folder_id)
    findings.faults += (
        f"folder {i}: is in topids, but not listed" for i in replies.top_ids if i not in folders
    )
    ordered, level, depth = list[str](), children.pop("", []), 1
    while level:
        if depth == limit + 1:
            findings.faults.append(f"folder {level[0]}: is deeper than the limit of {limit} levels")
        ordered += level
        level, depth = [child for each in level for child in children.pop(each, ())], depth + 1
    for parent, unreached in children.items():
        cause = "is in a cycle, or cut off from the top" if parent in folders else "is not listed"
        findings.faults += (f"folder {each}: its parent {parent} {cause}" for each in unreached)
    for folder_id, folder in folders.items():
        if child_ids := folder.get("childids"):
            with findings.checking(f"folder {folder_id}"):
                if absent := set(map(values.word, php.array(child_ids))).difference(folders):
                    raise ValueError(f"its child {min(absent)} is not listed")
    return ordered


def _item(plan: Plan, kind: str, legacy_id: str, reply: Json) -> Json:
    item_id = read("id", values.content_id, legacy_id)
    day = read("id", php.timestamp, item_id[:10])
    return {
        "id": item_id,
        "name": read("name", clean_name, values.text(reply["name"])),
        "owner": read("owner", _email, values.text(reply.get("owner") or plan.workspace["owner"])),
        "owner_deleted": values.switch(reply.get("ownerdeleted")),
        "created_at": time_or(plan.findings, f"{kind} meta", reply["meta"], "created", day),
    }


def _tags(meta: Json, key: str) -> list[str]:
    return read(key, clean_tags, values.tags(php.joined(meta[key]))) if meta.get(key) else []


def _folder(plan: Plan, folder_id: str, reply: Json) -> Json:
    meta = reply["meta"]
    plan.findings.lose_other_keys("folder", reply, _FOLDER_KEYS)
    plan.findings.lose_other_keys("folder meta", meta, _FOLDER_META_KEYS)
    return _item(plan, "folder", folder_id, reply) | {
        "parent_id": values.parent_id(parent_of(reply)),
        "tags": _tags(meta, "tags"),
        "restricted": values.switch(meta.get("restricted")),
    }


def _document(plan: Plan, document_id: str, reply: Json) -> Json:
    meta = reply["meta"]
    custom = {key: value for key, value in meta.items() if key.startswith("x_")}
    plan.findings.lose_other_keys("document", reply, _DOCUMENT_KEYS)
    plan.findings.lose_other_keys("document meta", meta, _META_KEYS.union(custom))
    stated = {key: value for key, value in meta.items() if value not in (None, "")}
    stated |= {key: php.joined(stated[key]) for key in _LISTS if key in stated}
    row = _item(plan, "document", document_id, reply) | {
        "folder_id": values.parent_id(parent_of(reply)),
        "note_tags": _tags(meta, "notetags"),
        "title": "",
        "authors": "",
        "description": "",
        "tags": [],
        **NoteControls().model_dump(),
        **build(DocumentUpdate, _METADATA, stated, extra=storable(custom)).given(),
    }
    # The legacy API shows the name as the title of a document that has none.
    return row | {"title": ""} if row["title"] == row["name"] else row


def _add_notes(plan: Plan, document: Json, notes: list[SeenNote]) -> None:
    openers: dict[int | None, Json] = {}
    for note in notes:
        with plan.findings.checking(
            f"note {note.id} of document {values.legacy_id(document['id'])}"
        ):
            row = _note(plan.findings, document["created_at"], note)
            if note.opener_id is None:
                if openers.setdefault(note.id, row) is not row:
                    raise ValueError("another note has the same id")
            elif opener := openers.get(note.opener_id):
                row["addressee"] = _addressee(document, opener, row, note.seen_by)
            else:
                raise ValueError(f"it answers note {note.opener_id}, which is not listed")
            plan.notes.append(row | {"document_id": document["id"]})


def _note(findings: Findings, default_time: datetime, note: SeenNote) -> Json:
    reply = note.reply
    findings.lose_other_keys("note", reply, _NOTE_KEYS)
    if note.id not in threads.stated_ids(reply):
        findings.losses["a reply has no number of its own in its document, and gets one"] += 1
    elif not str(reply.get("gid") or 0).strip().isdigit():
        findings.losses["a note's gid is not a number, so its num takes that place"] += 1
    if reply.get("type") not in (None, "", "note", "reply"):
        findings.losses[f"a note of type `{reply['type']}` becomes a plain one"] += 1
    stated = {key: value for key, value in reply.items() if value not in (None, "")}
    stated["tags"] = php.joined(reply.get("tags"))
    blank = {"text": "", "visibility": "shared", "border": "", "drawing": ""}
    return build(NoteCreate, NOTE, stated, **blank).model_dump() | {
        "id": note.id,
        "reply_to": note.opener_id,
        "author": read("author", php.email, reply["author"]),
        "author_deleted": values.switch(reply.get("authordeleted")),
        "edited_by": read("editedby", php.email, by) if (by := reply.get("editedby")) else None,
        "created_at": time_or(findings, "note", reply, "date", default_time),
    }


def _addressee(document: Json, opener: Json, reply: Json, seen_by: set[str]) -> str | None:
    """Return the addressee of a `feedback` answer that the document's owner wrote.

    The source does not name one, so it is inferred from who saw the answer. The result is None for
    any other note, and if the addressee is the default: the author of the thread's first note.
    """
    owner: str = document["owner"]
    is_owners_feedback = reply["visibility"] == "feedback" and reply["author"] == owner
    if not is_owners_feedback or opener["author"] in seen_by - {owner}:
        return None
    return min(seen_by - {owner}, default=owner)
