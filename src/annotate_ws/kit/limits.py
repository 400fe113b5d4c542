"""The size limits on input."""

from contextvars import ContextVar

from pydantic import BaseModel, PositiveInt

KIB = 1024
MIB = 1024 * KIB


class Limits(BaseModel):
    max_name_length: PositiveInt = 255
    max_text_bytes: PositiveInt = 64 * KIB
    max_body_bytes: PositiveInt = MIB
    max_upload_bytes: PositiveInt = 512 * MIB
    max_json_depth: PositiveInt = 32
    max_ids: PositiveInt = 50_000
    max_tags: PositiveInt = 1_000
    max_folder_depth: PositiveInt = 256


# The models are built once, at import, so their validators read the configured limits from here.
current_limits: ContextVar[Limits] = ContextVar("limits", default=Limits())  # noqa: B039
