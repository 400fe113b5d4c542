"""The rows of folders, documents, notes, earlier files and the trash."""

from datetime import datetime
from typing import Annotated, Any, Literal, NotRequired, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    CLONE,
    COPY,
    EXPORT,
    EXPORT_IF_OWN,
    EXPORT_IF_VISIBLE,
    NO_ADDRESS,
    NOT_CARRIED,
    Address,
    NameBeside,
    of_table,
)

NoteVisibility = Literal["shared", "private", "feedback"]


@of_table("folders")
class FolderRow(TypedDict):
    workspace_id: Annotated[int, EXPORT]
    id: Annotated[str, NO_ADDRESS, EXPORT]
    parent_id: Annotated[str | None, NO_ADDRESS, EXPORT]
    parent_owner_id: Annotated[int | None, NOT_CARRIED]
    restricted: Annotated[bool, CLONE | COPY | EXPORT]
    name: Annotated[str, NO_ADDRESS, CLONE | COPY | EXPORT]
    folded_name: Annotated[str, NO_ADDRESS, CLONE | COPY]
    natural_key: Annotated[str, NO_ADDRESS, CLONE | COPY]
    tags: Annotated[list[str], NO_ADDRESS, CLONE | COPY | EXPORT]
    # Lists do not fetch it.
    terms: NotRequired[Annotated[str, NO_ADDRESS, CLONE | COPY]]
    owner_id: Annotated[int, NOT_CARRIED]
    owner: Annotated[str, Address(account="owner_id"), EXPORT]
    owner_deleted: Annotated[bool, EXPORT]
    created_at: Annotated[datetime, EXPORT]
    version: Annotated[int, EXPORT]
    trashed_with: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    sealed: Annotated[bool, NOT_CARRIED]


@of_table("documents")
class DocumentRow(TypedDict):
    workspace_id: Annotated[int, EXPORT]
    id: Annotated[str, NO_ADDRESS, EXPORT]
    folder_id: Annotated[str | None, NO_ADDRESS, EXPORT]
    parent_owner_id: Annotated[int | None, NOT_CARRIED]
    name: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    folded_name: Annotated[str, NO_ADDRESS, COPY]
    natural_key: Annotated[str, NO_ADDRESS, COPY]
    title: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    authors: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    description: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    # A copy gets these three from `transfers/labels.py`, which translates their ids.
    doctype_id: Annotated[int | None, EXPORT]
    fields: Annotated[dict[str, Any], NO_ADDRESS, EXPORT]
    doctag_ids: Annotated[list[int], EXPORT]
    extra: Annotated[dict[str, Any], NO_ADDRESS, COPY | EXPORT]
    last_note_id: Annotated[int, NOT_CARRIED]
    last_file_version_id: Annotated[int, NOT_CARRIED]
    tags: Annotated[list[str], NO_ADDRESS, COPY | EXPORT]
    # Lists do not fetch it.
    terms: NotRequired[Annotated[str, NO_ADDRESS, COPY]]
    note_tags: Annotated[list[str], NO_ADDRESS, COPY | EXPORT]
    closed_for_comments: Annotated[bool, COPY | EXPORT]
    allowed_annotators: Annotated[list[str], Address(), COPY | EXPORT]
    denied_annotators: Annotated[list[str], Address(), COPY | EXPORT]
    default_note_visibility: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    allow_note_visibility_change: Annotated[bool, COPY | EXPORT]
    allow_new_note_tags: Annotated[bool, COPY | EXPORT]
    add_to_contacts: Annotated[bool, COPY | EXPORT]
    file_key: Annotated[str, NO_ADDRESS, COPY]
    content_type: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    size: Annotated[int, COPY | EXPORT]
    sha256: Annotated[str, NO_ADDRESS, COPY | EXPORT]
    owner_id: Annotated[int, NOT_CARRIED]
    owner: Annotated[str, Address(account="owner_id"), EXPORT]
    owner_deleted: Annotated[bool, EXPORT]
    created_at: Annotated[datetime, EXPORT]
    version: Annotated[int, EXPORT]
    trashed_with: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    sealed: Annotated[bool, NOT_CARRIED]


@of_table("notes")
class NoteRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    document_id: Annotated[str, NO_ADDRESS, EXPORT]
    id: Annotated[int, EXPORT]
    reply_to: Annotated[int | None, EXPORT]
    text: Annotated[str, NO_ADDRESS, EXPORT_IF_OWN]
    subject: Annotated[str, NO_ADDRESS, EXPORT_IF_OWN]
    context: Annotated[str, NO_ADDRESS, EXPORT_IF_VISIBLE]
    tags: Annotated[list[str], NO_ADDRESS, EXPORT_IF_OWN]
    # Lists do not fetch it.
    terms: NotRequired[Annotated[str, NO_ADDRESS, NOT_CARRIED]]
    match: Annotated[str, NO_ADDRESS, EXPORT_IF_VISIBLE]
    mark: Annotated[str, NO_ADDRESS, EXPORT_IF_OWN]
    border: Annotated[str, NO_ADDRESS, EXPORT_IF_OWN]
    drawing: Annotated[str, NO_ADDRESS, EXPORT_IF_OWN]
    visibility: Annotated[NoteVisibility, NO_ADDRESS, EXPORT_IF_OWN]
    signed: Annotated[str, NameBeside("author"), EXPORT]
    author_id: Annotated[int, NOT_CARRIED]
    author: Annotated[str, Address(account="author_id"), NOT_CARRIED]
    author_deleted: Annotated[bool, NOT_CARRIED]
    addressee_id: Annotated[int | None, NOT_CARRIED]
    edited_by: Annotated[str | None, Address(), NOT_CARRIED]
    created_at: Annotated[datetime, EXPORT]
    version: Annotated[int, NOT_CARRIED]


@of_table("file_versions")
class FileVersionRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    document_id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    id: Annotated[int, NOT_CARRIED]
    name: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    file_key: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    content_type: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    size: Annotated[int, NOT_CARRIED]
    sha256: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    replaced_by: Annotated[str, Address(written_at="replaced_at"), NOT_CARRIED]
    replaced_at: Annotated[datetime, NOT_CARRIED]


@of_table("trash")
class TrashRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    item_id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    kind: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    orphaned: Annotated[bool, NOT_CARRIED]
    trail: Annotated[list[str], NO_ADDRESS, NOT_CARRIED]
    trashed_by: Annotated[str, Address(written_at="trashed_at"), NOT_CARRIED]
    trashed_at: Annotated[datetime, NOT_CARRIED]
