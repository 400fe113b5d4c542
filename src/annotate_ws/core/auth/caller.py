"""Who is calling, and whom they may act for.

A call has a signer, whose credential it carries, and an actor, whose rights apply. They differ when
an admin acts for another account. A tenant is an account with an API key, together with the
accounts that it created.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from annotate_ws.core.access.snapshot import AccessSnapshot
from annotate_ws.kit.errors import Forbidden

TokenKind = Literal["bearer", "cookie", "link"]


@dataclass(frozen=True, slots=True)
class Identity:
    """The facts about an account that authorisation needs."""

    id: int
    email: str
    is_server_admin: bool
    has_key: bool
    created_by_id: int | None
    suspended: bool = False

    @property
    def tenant_id(self) -> int:
        """The id of the account that heads this one's tenant. A key holder has no creator."""
        return self.created_by_id or self.id

    def without_admin_powers(self) -> "Identity":
        return replace(self, is_server_admin=False, has_key=False)

    def knows(self, account_id: int, created_by_id: int | None) -> bool:
        """Whether this account may see another's names: in its own tenant, or as server admin."""
        return self.is_server_admin or self.tenant_id in (account_id, created_by_id)

    def administers(self, account_id: int, created_by_id: int | None) -> bool:
        """Whether this account has authority over the given one.

        Every account administers itself. A server admin administers all accounts, and another key
        holder those that it created.
        """
        return (
            self.is_server_admin
            or self.id == account_id
            or (self.has_key and self.id == created_by_id)
        )


@dataclass(frozen=True, slots=True)
class Credential:
    """The key or token that authenticated a request, and the limits that come with it."""

    secret: str = field(repr=False)
    key_id: int | None = None
    token_id: str | None = None
    expires_at: datetime | None = None
    # Set if the token is limited to one workspace.
    workspace_id: int | None = None
    read_only: bool = False
    # Set if the session came from an invitation's sign-in link.
    invitation_id: str | None = None
    # A JWT of the organisation's OpenID provider.
    from_provider: bool = False

    @property
    def id(self) -> int | str | None:
        return self.token_id or self.key_id

    def covers(self, workspace_id: int | None) -> bool:
        return self.workspace_id in (None, workspace_id)


@dataclass(frozen=True, slots=True)
class Caller:
    signer: Identity
    """Whose key signed the request, or minted its token. Only ever narrows the actor's rights."""
    actor: Identity
    """Whose rights apply."""
    credential: Credential
    snapshot: AccessSnapshot | None = None
    """The actor's access snapshot in the workspace that the request names, if it names one."""

    def require_to_write(self) -> None:
        if self.credential.read_only:
            raise read_only()

    def require_whole_account(self) -> None:
        """Refuse a token that is limited to one workspace."""
        if self.credential.workspace_id is not None:
            raise one_workspace_only()

    def require_local_credential(self) -> None:
        """Refuse an OpenID provider's token.

        A credential made with one would outlive it, and the provider could not revoke that.
        """
        if self.credential.from_provider:
            raise Forbidden("a provider's token cannot manage credentials", "provider_token")

    def require_server_admin(self, doing: str) -> None:
        self.require_whole_account()
        if not self.actor.is_server_admin:
            raise Forbidden(f"only a server admin may {doing}", "admin_only")

    def reaches(self, owner_id: int, owner_created_by_id: int | None) -> bool:
        """Whether the signer may reach what this account owns.

        A signer who acts for someone else is confined to their own tenant, even if the actor is a
        member of workspaces elsewhere.
        """
        return self.signer.id == self.actor.id or self.signer.administers(
            owner_id, owner_created_by_id
        )

    def administers(self, account_id: int, created_by_id: int | None) -> bool:
        return self.actor.administers(account_id, created_by_id) and self.reaches(
            account_id, created_by_id
        )


# The caller of commands and background jobs. Access to the database is its only credential, and no
# account has its id.
_OPERATOR = Identity(0, "operator", is_server_admin=True, has_key=True, created_by_id=None)
OPERATOR = Caller(_OPERATOR, _OPERATOR, Credential(""))


def read_only() -> Forbidden:
    return Forbidden("this token is read-only", "read_only_token")


def one_workspace_only() -> Forbidden:
    return Forbidden("this token is for one workspace only", "workspace_token")
