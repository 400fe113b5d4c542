"""The rows of workspaces, and of what they define."""

from datetime import datetime
from typing import Annotated, Any, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    CLONE,
    CLONE_WITH_MEMBERS,
    EXPORT,
    EXPORT_IF_VISIBLE,
    NO_ADDRESS,
    NOT_CARRIED,
    Address,
    NameBeside,
    of_table,
)


@of_table("workspaces")
class WorkspaceRow(TypedDict):
    id: Annotated[int, EXPORT]
    name: Annotated[str, NO_ADDRESS, EXPORT_IF_VISIBLE]
    about: Annotated[str, NO_ADDRESS, CLONE]
    owner_id: Annotated[int, NOT_CARRIED]
    owner: Annotated[str, Address(account="owner_id"), NOT_CARRIED]
    private: Annotated[bool, NOT_CARRIED]
    archived: Annotated[bool, NOT_CARRIED]
    delete_to_trash: Annotated[bool, CLONE]
    hide_roster: Annotated[bool, CLONE]
    master_id: Annotated[int | None, NOT_CARRIED]
    imported_from: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]
    version: Annotated[int, NOT_CARRIED]
    revision: Annotated[int, NOT_CARRIED]
    revised_at: Annotated[datetime, NOT_CARRIED]
    content_revision: Annotated[int, NOT_CARRIED]
    content_revised_at: Annotated[datetime | None, NOT_CARRIED]
    joined_at_content: Annotated[int | None, NOT_CARRIED]
    pruned_revision: Annotated[int, NOT_CARRIED]
    pruned_revised_at: Annotated[datetime | None, NOT_CARRIED]
    divided_since: Annotated[int | None, NOT_CARRIED]
    quota_bytes: Annotated[int | None, NOT_CARRIED]
    quota_version: Annotated[int, NOT_CARRIED]
    last_member_id: Annotated[int, NOT_CARRIED]
    last_group_id: Annotated[int, CLONE_WITH_MEMBERS]
    last_role_id: Annotated[int, CLONE]
    last_doctype_id: Annotated[int, CLONE]
    last_doctag_id: Annotated[int, CLONE]
    last_share_id: Annotated[int, CLONE_WITH_MEMBERS]


@of_table("workspace_settings")
class SettingsRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    note_style: Annotated[str, NO_ADDRESS, CLONE]
    thumb_size: Annotated[str, NO_ADDRESS, CLONE]
    to_options: Annotated[str, NO_ADDRESS, CLONE]
    extra: Annotated[dict[str, Any], NO_ADDRESS, CLONE]
    version: Annotated[int, NOT_CARRIED]


@of_table("roles")
class RoleRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    id: Annotated[int, CLONE]
    name: Annotated[str, NO_ADDRESS, CLONE]
    flags: Annotated[list[str], NO_ADDRESS, CLONE]
    version: Annotated[int, NOT_CARRIED]


@of_table("members")
class MemberRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    id: Annotated[int, EXPORT]
    account_id: Annotated[int, CLONE_WITH_MEMBERS]
    email: Annotated[str, Address(account="account_id"), CLONE_WITH_MEMBERS | EXPORT]
    role_id: Annotated[int, CLONE_WITH_MEMBERS | EXPORT]
    first_name: Annotated[str, NameBeside("email"), CLONE_WITH_MEMBERS | EXPORT]
    last_name: Annotated[str, NameBeside("email"), CLONE_WITH_MEMBERS | EXPORT]
    sig: Annotated[str, NameBeside("email"), CLONE_WITH_MEMBERS | EXPORT]
    sight_since: Annotated[int, NOT_CARRIED]
    version: Annotated[int, EXPORT]


@of_table("groups")
class GroupRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    id: Annotated[int, CLONE_WITH_MEMBERS | EXPORT]
    name: Annotated[str, NO_ADDRESS, CLONE_WITH_MEMBERS | EXPORT]
    version: Annotated[int, NOT_CARRIED]


@of_table("group_members")
class GroupMemberRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    group_id: Annotated[int, CLONE_WITH_MEMBERS]
    member_id: Annotated[int, NOT_CARRIED]
    since: Annotated[int, NOT_CARRIED]


@of_table("doctypes")
class DoctypeRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    id: Annotated[int, CLONE]
    name: Annotated[str, NO_ADDRESS, CLONE]
    about: Annotated[str, NO_ADDRESS, CLONE]
    add_notes: Annotated[bool, CLONE]
    download: Annotated[bool, CLONE]
    new_tags: Annotated[bool, CLONE]
    to_choice: Annotated[str, NO_ADDRESS, CLONE]
    default_to: Annotated[str, NO_ADDRESS, CLONE]
    custom_fields: Annotated[list[dict[str, Any]], NO_ADDRESS, CLONE]
    extra: Annotated[dict[str, Any], NO_ADDRESS, CLONE]
    version: Annotated[int, NOT_CARRIED]


@of_table("doctags")
class DoctagRow(TypedDict):
    workspace_id: Annotated[int, NOT_CARRIED]
    id: Annotated[int, CLONE]
    name: Annotated[str, NO_ADDRESS, CLONE]
    color: Annotated[str, NO_ADDRESS, CLONE]
    version: Annotated[int, NOT_CARRIED]
