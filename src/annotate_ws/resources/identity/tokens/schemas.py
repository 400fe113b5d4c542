from datetime import datetime

from pydantic import BaseModel, Field

from annotate_ws.kit.ids import MAX_ID, Id
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, example, omitted
from annotate_ws.kit.text import Email, Line

TOKEN_ID_PATTERN = r"^[0-9a-f]{24}$"

_EXAMPLE = {
    "id": "5f0c1d2e3a4b5c6d7e8f9a0b",
    "name": "browser",
    "user": "jill@example.com",
    "workspace_id": 100000,
    "read_only": True,
    "created_at": "2026-01-31T09:30:00Z",
    "expires_at": "2026-01-31T09:45:00Z",
}


class Token(BaseModel):
    model_config = example(**_EXAMPLE)

    id: str
    name: str
    user: str = Field(description="The account whose rights the token carries.")
    workspace_id: int | None = Field(description="The only workspace that it opens, if any.")
    read_only: bool
    created_at: datetime
    expires_at: datetime


class MintedToken(Token):
    model_config = example(**_EXAMPLE, token="anw_example")

    token: str = Field(description="Send as `Authorization: Bearer …`. It is not stored.")


class TokenPage(Page[Token]):
    pass


class TokenCreate(Input):
    model_config = example(name="browser", user="jill@example.com", expires_in=900)

    name: Line = Field("", description="A reminder of what it is for.")
    user: Email = omitted("An account that you may act for. By default, your own.")
    workspace_id: Id = omitted("Opens this workspace and nothing else.")
    read_only: bool = Field(False, description="Refuses every change.")
    expires_in: int = Field(
        3600, ge=1, le=MAX_ID, description="Seconds. A token never outlives one that minted it."
    )
