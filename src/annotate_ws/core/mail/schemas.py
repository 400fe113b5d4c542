from datetime import datetime

from pydantic import BaseModel


class Mail(BaseModel):
    id: str
    recipient: str
    subject: str
    body: str
    invitation_id: str | None = None
    attempts: int
    created_at: datetime
