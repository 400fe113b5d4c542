from datetime import datetime

from pydantic import BaseModel


class Mail(BaseModel):
    id: str
    recipient: str
    subject: str
    body: str
    attempts: int
    created_at: datetime
