from datetime import datetime

from pydantic import BaseModel, Field

from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import example


class BrowserSession(BaseModel):
    model_config = example(
        id="5f0c1d2e3a4b5c6d7e8f9a0b",
        workspace_id=None,
        created_at="2026-01-31T09:30:00Z",
        expires_at="2026-01-31T21:30:00Z",
    )

    id: str
    workspace_id: int | None = Field(description="The only workspace that it opens, if any.")
    created_at: datetime = Field(description="When it, or the link that opened it, was made.")
    expires_at: datetime


class BrowserSessionPage(Page[BrowserSession]):
    pass
