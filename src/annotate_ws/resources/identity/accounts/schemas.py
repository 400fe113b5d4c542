from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, Field

from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Email, Line, restore_plus

_SIG = "The short name shown beside the account's notes."
_SUSPENDED = "Its keys, tokens and sessions are refused, and nobody can act as it."
_EXAMPLE = {
    "id": 2,
    "email": "jill@example.com",
    "first_name": "Jill",
    "last_name": "",
    "sig": "jill",
    "licensed": False,
    "is_server_admin": False,
    "suspended": False,
    "created_at": "2026-01-31T09:30:00Z",
    "version": 1,
}


class Account(Versioned):
    model_config = example(**_EXAMPLE)

    id: int
    email: str
    first_name: str
    last_name: str
    sig: str = Field(description=_SIG)
    licensed: bool = Field(description="Stored for clients; it gates nothing.")
    is_server_admin: bool
    created_at: datetime
    suspended: bool = Field(False, description=_SUSPENDED)


class AccountPage(Page[Account]):
    pass


class AccountQuery(PageQuery):
    email: Annotated[Email, BeforeValidator(restore_plus)] = omitted(
        "Only the account with this address."
    )


class AccountCreate(Input):
    model_config = example(email="jill@example.com", first_name="Jill")

    email: Email
    first_name: Line = ""
    last_name: Line = ""
    sig: Line = Field("", description=f"{_SIG} By default, the part of the address before `@`.")
    licensed: bool = False


class AccountUpdate(Input):
    model_config = example(sig="J.")

    first_name: Line = omitted()
    last_name: Line = omitted()
    sig: Line = omitted(_SIG)
    licensed: bool = omitted()
    email: Email = omitted("A new address, which then shows wherever the old one did.")
    suspended: bool = omitted(_SUSPENDED)


class Me(BaseModel):
    model_config = example(account=_EXAMPLE, signer="joe@example.com", private_workspace_id=None)

    account: Account = Field(description="The account whose rights apply.")
    signer: str = Field(description="Who signed the request, or minted its token.")
    private_workspace_id: int | None = Field(
        description="Null until it has been made, and to a token for another workspace."
    )


class Key(BaseModel):
    id: int
    secret: str = Field(repr=False)
    created_at: datetime


def default_sig(email: str) -> str:
    return email.partition("@")[0]
