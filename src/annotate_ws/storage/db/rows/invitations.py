"""The rows of invitations and their sign-in links."""

from datetime import datetime
from typing import Annotated, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    NO_ADDRESS,
    NOT_CARRIED,
    of_table,
)


@of_table("invitations")
class InvitationRow(TypedDict):
    id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    account_id: Annotated[int, NOT_CARRIED]
    address_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    workspace_id: Annotated[int, NOT_CARRIED]
    member_id: Annotated[int | None, NOT_CARRIED]
    share_id: Annotated[int | None, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]


@of_table("invitation_links")
class InvitationLinkRow(TypedDict):
    secret_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    invitation_id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    expires_at: Annotated[datetime, NOT_CARRIED]


@of_table("link_requests")
class LinkRequestRow(TypedDict):
    id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    address_mark: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]
