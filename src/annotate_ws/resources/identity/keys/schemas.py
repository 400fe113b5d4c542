from datetime import datetime

from pydantic import BaseModel, Field

from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, example

_EXAMPLE = {"id": 7, "created_at": "2026-01-31T09:30:00Z"}


class ApiKey(BaseModel):
    model_config = example(**_EXAMPLE)

    id: int
    created_at: datetime


class NewApiKey(ApiKey):
    model_config = example(**_EXAMPLE, secret="example")

    secret: str = Field(repr=False, description="Signs calls to both APIs. No read returns it.")


class ApiKeyPage(Page[ApiKey]):
    pass


class ApiKeyCreate(Input):
    model_config = example(force=False)

    force: bool = Field(
        False, description="Go on even if others then lose workspaces that the account owns."
    )
