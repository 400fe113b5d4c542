"""Folders, documents and notes."""

from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    ForeignKeyConstraint,
    Index,
    Integer,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    SORTED_TEXT,
    column,
    counter,
    json_object,
    local_key,
    optional_text,
    refers,
    switch,
    text_list,
    timestamp,
    workspace_key,
)
from annotate_ws.storage.db.tables.orders import classification_indexes, order_indexes, owner_index

# What the search indexes hold: the first line of `terms` (see kit/terms.py), and a key for the
# workspace, so that a search reads no rows of other workspaces. It is spelled as PostgreSQL prints
# it, so that the schema can be compared with a migrated database.
SEARCH_KEYS = (
    "array_to_tsvector(string_to_array(('@'::text || workspace_id::text) "
    "|| split_part(terms, chr(10), 1), ' '::text))"
)


@cache
def served_columns(table: str, alias: str = "") -> str:
    """Return SQL for all columns but `terms`, which can be long and which lists do not need."""
    names = (each.name for each in SQLModel.metadata.tables[table].columns if each.name != "terms")
    return ", ".join(f"{alias or table}.{name}" for name in names)


def _search(table: str) -> Index:
    return Index(f"{table}_search", text(SEARCH_KEYS), postgresql_using="gin")


class FolderTable(SQLModel, table=True):
    __tablename__ = "folders"
    __table_args__ = (
        refers("parent_id", "folders"),
        CheckConstraint("parent_id <> id", name="not_own_parent"),
        Index(None, "workspace_id", "parent_id"),
        Index("folders_restricted", "workspace_id", postgresql_where=text("restricted")),
        owner_index("folders"),
        *order_indexes("folders", "parent_id"),
        _search("folders"),
    )

    workspace_id: int = workspace_key()
    # Unique on its own too, since legacy calls name a folder without its workspace.
    id: str = column(SORTED_TEXT, primary_key=True, unique=True)
    parent_id: str | None = column(SORTED_TEXT, nullable=True)
    # A copy of the parent's `owner_id`, so that checking whether a reader sees it needs no join.
    parent_owner_id: int | None = None
    # A restricted folder inherits no rights from the workspace role or from shares above it.
    restricted: bool = switch()
    name: str = column(SORTED_TEXT)
    # Derived from `name`: for matching it regardless of case, and for sorting it in natural order.
    folded_name: str = column(Text)
    natural_key: str = column(SORTED_TEXT)
    tags: list[str] = text_list()
    terms: str = optional_text()
    owner_id: int
    owner: str = column(Text)
    owner_deleted: bool = switch()
    created_at: datetime = timestamp()
    version: int = counter(1)
    # Set while in the trash: the id of the item that was trashed, which is this one or an ancestor.
    trashed_with: str | None = column(SORTED_TEXT, nullable=True)
    # Set on a trashed item when a restricted folder above it is deleted for good. The item then
    # counts as restricted itself, so that losing that ancestor reveals it to nobody.
    sealed: bool = switch()


class DocumentTable(SQLModel, table=True):
    __tablename__ = "documents"
    __table_args__ = (
        refers("folder_id", "folders"),
        refers("doctype_id", "doctypes"),
        # Usage is summed from this index alone.
        Index(None, "workspace_id", "folder_id", postgresql_include=["size", "trashed_with"]),
        owner_index("documents"),
        *order_indexes("documents", "folder_id", "created_at", "doctype_id"),
        *classification_indexes(),
        _search("documents"),
        Index(None, "file_key"),
    )

    workspace_id: int = workspace_key()
    id: str = column(SORTED_TEXT, primary_key=True, unique=True)
    folder_id: str | None = column(SORTED_TEXT, nullable=True)
    parent_owner_id: int | None = None
    name: str = column(SORTED_TEXT)
    folded_name: str = column(Text)
    natural_key: str = column(SORTED_TEXT)
    title: str = optional_text()
    authors: str = optional_text()
    description: str = optional_text()
    doctype_id: int | None = None
    fields: dict[str, Any] = json_object()
    doctag_ids: list[int] = column(ARRAY(Integer), server_default="{}")
    extra: dict[str, Any] = json_object()
    last_note_id: int = counter(0)
    last_file_version_id: int = counter(0)
    tags: list[str] = text_list()
    terms: str = optional_text()
    note_tags: list[str] = text_list()
    closed_for_comments: bool = switch()
    allowed_annotators: list[str] = text_list()
    denied_annotators: list[str] = text_list()
    default_note_visibility: str = column(Text, server_default="shared")
    allow_note_visibility_change: bool = switch(on=True)
    allow_new_note_tags: bool = switch(on=True)
    add_to_contacts: bool = switch()
    file_key: str = column(Text)
    content_type: str = column(Text)
    size: int = column(BigInteger)
    sha256: str = column(Text)
    owner_id: int
    owner: str = column(Text)
    owner_deleted: bool = switch()
    created_at: datetime = timestamp()
    version: int = counter(1)
    # Set while in the trash: the id of the item that was trashed, which is this one or an ancestor.
    trashed_with: str | None = column(SORTED_TEXT, nullable=True)
    # Set on a trashed item when a restricted folder above it is deleted for good. The item then
    # counts as restricted itself, so that losing that ancestor reveals it to nobody.
    sealed: bool = switch()


class NoteTable(SQLModel, table=True):
    __tablename__ = "notes"
    __table_args__ = (
        refers("document_id", "documents", ondelete="CASCADE"),
        _search("notes"),
        ForeignKeyConstraint(
            ["workspace_id", "document_id", "reply_to"],
            ["notes.workspace_id", "notes.document_id", "notes.id"],
            ondelete="CASCADE",
        ),
    )

    workspace_id: int = local_key()
    document_id: str = column(SORTED_TEXT, primary_key=True)
    id: int = local_key()
    reply_to: int | None = None
    text: str = column(Text)
    subject: str = optional_text()
    context: str = optional_text()
    tags: list[str] = text_list()
    terms: str = optional_text()
    match: str = optional_text()
    mark: str = optional_text()
    border: str = optional_text()
    drawing: str = optional_text()
    visibility: str = column(Text)
    signed: str = optional_text()
    author_id: int
    author: str = column(Text)
    author_deleted: bool = switch()
    # For feedback: the person with whom the document's owner exchanges it. Null means the author of
    # the thread's first note.
    addressee_id: int | None = None
    edited_by: str | None = column(Text, nullable=True)
    created_at: datetime = timestamp()
    version: int = counter(1)


class FileVersionTable(SQLModel, table=True):
    """A file that a document had before."""

    __tablename__ = "file_versions"
    __table_args__ = (
        refers("document_id", "documents"),
        Index(None, "file_key"),
        Index("file_versions_sizes", "workspace_id", "document_id", postgresql_include=["size"]),
    )

    workspace_id: int = local_key()
    document_id: str = column(SORTED_TEXT, primary_key=True)
    id: int = local_key()
    name: str = column(Text)
    file_key: str = column(Text)
    content_type: str = column(Text)
    size: int = column(BigInteger)
    sha256: str = column(Text)
    replaced_by: str = column(Text)
    replaced_at: datetime = timestamp()


class TrashTable(SQLModel, table=True):
    """An item that was put in the trash.

    The item and its contents stay in their own tables, marked by `trashed_with`.
    """

    __tablename__ = "trash"

    workspace_id: int = workspace_key()
    item_id: str = column(SORTED_TEXT, primary_key=True)
    kind: str = column(Text)
    # The folder that it was in has been deleted for good.
    orphaned: bool = switch()
    # The item's ancestor path when it was trashed, as recorded in its last event.
    trail: list[str] = text_list()
    trashed_by: str = column(Text)
    trashed_at: datetime = timestamp(index=True)
