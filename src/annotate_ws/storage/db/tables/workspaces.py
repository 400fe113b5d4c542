"""Workspaces, with their settings, roles, members, groups, doctypes and doctags."""

from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    ForeignKey,
    Index,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import SQLModel

from annotate_ws.storage.db.columns import (
    TIME,
    column,
    counter,
    json_object,
    local_key,
    optional_text,
    refers,
    serial_key,
    switch,
    text_list,
    timestamp,
    workspace_key,
)


class WorkspaceTable(SQLModel, table=True):
    __tablename__ = "workspaces"
    __table_args__ = (
        Index("workspaces_one_private", "owner_id", unique=True, postgresql_where=text("private")),
    )

    id: int = serial_key(start=100_000)
    name: str = column(Text)
    about: str = optional_text()
    owner_id: int = column(ForeignKey("accounts.id"), index=True)
    owner: str = column(Text)
    private: bool = switch()
    archived: bool = switch()
    delete_to_trash: bool = switch()
    hide_roster: bool = switch()
    # Set for a mirror: the workspace whose content it shows.
    master_id: int | None = column(ForeignKey("workspaces.id"), nullable=True, index=True)
    # The site that it was imported from, so that a later import knows that it is done.
    imported_from: str | None = column(Text, nullable=True)
    created_at: datetime = timestamp()
    version: int = counter(1)
    # The number of its latest event. A mirror's real revision also counts its master's content
    # events since then: use `REVISION` in core/access/repository/snapshots.py.
    revision: int = column(BigInteger, server_default="0")
    revised_at: datetime = timestamp()
    # How many events about content it has had, and the time of the last. Mirrors show these events.
    content_revision: int = column(BigInteger, server_default="0")
    content_revised_at: datetime | None = column(TIME, nullable=True)
    # For a mirror: the master's `content_revision` at the time of the mirror's own latest event.
    joined_at_content: int | None = column(BigInteger, nullable=True)
    # The last event that retention has removed, and its time, which is needed to check a cursor
    # there.
    pruned_revision: int = column(BigInteger, server_default="0")
    pruned_revised_at: datetime | None = column(TIME, nullable=True)
    # The revision after which it has had item permissions, meaning a share or a restricted folder.
    # It is null until the first of those, and is not cleared when the last one goes.
    divided_since: int | None = column(BigInteger, nullable=True)
    quota_bytes: int | None = column(BigInteger, nullable=True)
    quota_version: int = counter(1)
    last_member_id: int = counter(0)
    last_group_id: int = counter(0)
    last_role_id: int = counter(0)
    last_doctype_id: int = counter(0)
    last_doctag_id: int = counter(0)
    last_share_id: int = counter(0)


class SettingsTable(SQLModel, table=True):
    __tablename__ = "workspace_settings"

    workspace_id: int = workspace_key()
    note_style: str = column(Text, server_default="box")
    thumb_size: str = column(Text, server_default="m")
    to_options: str = column(Text, server_default="svug")
    extra: dict[str, Any] = json_object()
    version: int = counter(1)


class RoleTable(SQLModel, table=True):
    __tablename__ = "roles"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    flags: list[str] = text_list()
    version: int = counter(1)


class MemberTable(SQLModel, table=True):
    __tablename__ = "members"
    __table_args__ = (UniqueConstraint("account_id", "workspace_id"), refers("role_id", "roles"))

    workspace_id: int = workspace_key()
    id: int = local_key()
    account_id: int = column(ForeignKey("accounts.id"))
    email: str = column(Text)
    role_id: int
    first_name: str = optional_text()
    last_name: str = optional_text()
    sig: str = optional_text()
    # The member's history start: the revision at which they joined, or their role last came to show
    # them more. The feed does not show them the full history from before it.
    sight_since: int = column(BigInteger, server_default="0")
    version: int = counter(1)


class GroupTable(SQLModel, table=True):
    __tablename__ = "groups"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    version: int = counter(1)


class GroupMemberTable(SQLModel, table=True):
    __tablename__ = "group_members"
    __table_args__ = (
        refers("group_id", "groups", ondelete="CASCADE"),
        refers("member_id", "members", ondelete="CASCADE"),
        Index(None, "member_id", "workspace_id"),
    )

    workspace_id: int = local_key()
    group_id: int = local_key()
    member_id: int = local_key()
    # The revision after which the member has been in the group.
    since: int = column(BigInteger, server_default="0")


class DoctypeTable(SQLModel, table=True):
    __tablename__ = "doctypes"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    about: str = optional_text()
    add_notes: bool
    download: bool
    new_tags: bool
    to_choice: str = column(Text)
    default_to: str = column(Text)
    custom_fields: list[dict[str, Any]] = column(JSONB)
    extra: dict[str, Any] = json_object()
    version: int = counter(1)


class DoctagTable(SQLModel, table=True):
    __tablename__ = "doctags"

    workspace_id: int = workspace_key()
    id: int = local_key()
    name: str = column(Text)
    color: str = column(Text)
    version: int = counter(1)
