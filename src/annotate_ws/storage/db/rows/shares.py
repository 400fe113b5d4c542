"""The rows of shares."""

from datetime import datetime
from typing import Annotated, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    CLONE_WITH_MEMBERS,
    EXPORT,
    NO_ADDRESS,
    NOT_CARRIED,
    Address,
    of_table,
)


@of_table("shares")
class ShareRow(TypedDict):
    workspace_id: Annotated[int, EXPORT]
    id: Annotated[int, CLONE_WITH_MEMBERS | EXPORT]
    kind: Annotated[str, NO_ADDRESS, CLONE_WITH_MEMBERS | EXPORT]
    item_id: Annotated[str, NO_ADDRESS, EXPORT]
    account_id: Annotated[int | None, CLONE_WITH_MEMBERS]
    email: Annotated[str | None, Address(account="account_id"), CLONE_WITH_MEMBERS | EXPORT]
    group_id: Annotated[int | None, CLONE_WITH_MEMBERS | EXPORT]
    role_id: Annotated[int, CLONE_WITH_MEMBERS | EXPORT]
    expires_at: Annotated[datetime | None, CLONE_WITH_MEMBERS | EXPORT]
    shared_by: Annotated[str, Address(written_at="created_at"), CLONE_WITH_MEMBERS | EXPORT]
    since: Annotated[int, NOT_CARRIED]
    created_at: Annotated[datetime, EXPORT]
    version: Annotated[int, EXPORT]
