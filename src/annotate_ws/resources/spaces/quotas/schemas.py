import zlib
from typing import Annotated

from pydantic import BaseModel, Field

from annotate_ws.kit.schemas import Input, Versioned, example, omitted

# The largest whole number that every JSON reader holds exactly.
MAX_QUOTA_BYTES = 2**53 - 1


class StorageUsage(BaseModel):
    """The sizes of files. A copy counts in full, though it is stored only once."""

    document_bytes: int = Field(description="Current files, outside the trash.")
    file_version_bytes: int = Field(description="Earlier files, also of documents in the trash.")
    trash_bytes: int = Field(description="Current files of the documents in the trash.")
    total_bytes: int = Field(description="What counts against the quota.")


class Storage(Versioned):
    """What a workspace or a tenant may store, and does."""

    model_config = example(
        quota_bytes=1_000_000,
        usage={
            "document_bytes": 52_000,
            "file_version_bytes": 7_000,
            "trash_bytes": 1_000,
            "total_bytes": 60_000,
        },
        version=2,
    )

    version: int = Field(description="Rises when the quota changes. Send it in `If-Match`.")
    quota_bytes: int | None = Field(description="Null if there is no quota.")
    usage: StorageUsage

    def etag(self) -> str:
        return f'"{self.version}-{zlib.crc32(self.usage.model_dump_json().encode()):08x}"'


class StorageUpdate(Input):
    model_config = example(quota_bytes=1_000_000_000)

    quota_bytes: Annotated[int, Field(ge=0, le=MAX_QUOTA_BYTES)] | None = omitted(
        "Null removes the quota. One below the usage deletes nothing, and stops growth."
    )
