"""The rows of accounts and their credentials."""

from datetime import datetime
from typing import Annotated, TypedDict

from annotate_ws.storage.db.rows.declaration import (
    EXPORT,
    NO_ADDRESS,
    NOT_CARRIED,
    Address,
    NameBeside,
    of_table,
)


@of_table("accounts")
class AccountRow(TypedDict):
    id: Annotated[int, EXPORT]
    email: Annotated[str, Address(account="id"), EXPORT]
    first_name: Annotated[str, NameBeside("email"), EXPORT]
    last_name: Annotated[str, NameBeside("email"), EXPORT]
    sig: Annotated[str, NameBeside("email"), EXPORT]
    licensed: Annotated[bool, EXPORT]
    is_server_admin: Annotated[bool, EXPORT]
    suspended: Annotated[bool, EXPORT]
    created_by_id: Annotated[int | None, NOT_CARRIED]
    created_at: Annotated[datetime, EXPORT]
    version: Annotated[int, EXPORT]
    quota_bytes: Annotated[int | None, NOT_CARRIED]
    quota_version: Annotated[int, NOT_CARRIED]


@of_table("contacts")
class ContactRow(TypedDict):
    account_id: Annotated[int, NOT_CARRIED]
    email: Annotated[str, Address(), EXPORT]


@of_table("api_keys")
class KeyRow(TypedDict):
    id: Annotated[int, NOT_CARRIED]
    account_id: Annotated[int, NOT_CARRIED]
    secret: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]


@of_table("tokens")
class TokenRow(TypedDict):
    id: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    secret_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    kind: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    name: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    signer_id: Annotated[int, NOT_CARRIED]
    actor_id: Annotated[int, NOT_CARRIED]
    workspace_id: Annotated[int | None, NOT_CARRIED]
    read_only: Annotated[bool, NOT_CARRIED]
    key_id: Annotated[int | None, NOT_CARRIED]
    parent_id: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    invitation_id: Annotated[str | None, NO_ADDRESS, NOT_CARRIED]
    created_at: Annotated[datetime, NOT_CARRIED]
    expires_at: Annotated[datetime, NOT_CARRIED]


@of_table("provider_links")
class ProviderLinkRow(TypedDict):
    issuer: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    subject: Annotated[str, NO_ADDRESS, NOT_CARRIED]
    account_id: Annotated[int, NOT_CARRIED]


@of_table("nonces")
class NonceRow(TypedDict):
    account_id: Annotated[int, NOT_CARRIED]
    nonce_hash: Annotated[bytes, NO_ADDRESS, NOT_CARRIED]
    expires_at: Annotated[datetime, NOT_CARRIED]
