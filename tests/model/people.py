"""Accounts, tenants, and who calls as whom."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Account:
    email: str
    # Stored with the account, and for its own tenant alone to bring into a workspace.
    last_name: str
    # An account that another created has no key. Any other has one.
    creator: "Account | None" = None
    is_server_admin: bool = False

    @property
    def tenant(self) -> "Account":
        return self.creator or self

    def administers(self, other: "Account") -> bool:
        return self.is_server_admin or self in (other, other.creator)

    def __repr__(self) -> str:
        return self.email.partition("-")[0]


@dataclass(frozen=True)
class Caller:
    signer: Account
    actor: Account

    @property
    def is_itself(self) -> bool:
        return self.signer == self.actor

    def reaches(self, owner: Account) -> bool:
        return self.is_itself or self.signer.administers(owner)

    def __repr__(self) -> str:
        return f"{self.actor}" if self.is_itself else f"{self.signer} as {self.actor}"
