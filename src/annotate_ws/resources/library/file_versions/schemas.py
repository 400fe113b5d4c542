from datetime import datetime

from pydantic import BaseModel, Field

from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import example


class FileVersion(BaseModel):
    """A file that a document had before. It never changes."""

    model_config = example(
        id=1,
        document_id="2026-01-31_xyz789",
        name="report.pdf",
        content_type="application/pdf",
        size=48213,
        sha256="9f" * 32,
        replaced_by="jill@example.com",
        replaced_at="2026-01-31T09:30:00Z",
    )

    id: int = Field(description="Rises within the document, and is never used again.")
    document_id: str
    name: str = Field(description="The document's, when this file was replaced.")
    content_type: str
    size: int = Field(description="In bytes.")
    sha256: str = Field(description="Of the file, in hex.")
    replaced_by: str | None = Field(description="Null in a mirror.")
    replaced_at: datetime


class FileVersionPage(Page[FileVersion]):
    pass
