from datetime import datetime
from typing import NamedTuple

from pydantic import BaseModel, Field

from annotate_ws.kit.ids import Id
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Email

SIGN_IN_PATH = "/sign-in"
PAGE_PATH = "/annotate/php/documents.php"


class SignInLink(BaseModel):
    model_config = example(
        url="https://annotate.example.com/sign-in?code=anw_example&ws=100000",
        user="jill@example.com",
        expires_at="2026-01-31T09:35:00Z",
    )

    url: str = Field(description="Signs in the first browser that opens it.")
    user: str
    expires_at: datetime


class SignInLinkCreate(Input):
    model_config = example(expires_in=300)

    user: Email = omitted("An account that you may act for. By default, your own.")
    workspace_id: Id = omitted("The workspace to show first.")
    expires_in: int = Field(300, ge=1, le=24 * 3600, description="Seconds in which to open it.")
    button: bool = Field(
        False, description="Opening it shows a button, and only that uses it up: for links in mail."
    )


class LinkRequest(Input):
    email: Email
    workspace_id: Id | None = None


class Session(NamedTuple):
    secret: str
    # None for a cookie that ends when the browser closes.
    max_age: int | None
