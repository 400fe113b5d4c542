from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, AwareDatetime, BaseModel, BeforeValidator, Field

from annotate_ws.kit.ids import ContentId, Id
from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Email, Text, restore_plus

_ROLE = "The role whose content flags hold on the item and all below it."
_EXPIRES = "When it ends. Null for never."
_EXAMPLE = {
    "id": 1,
    "workspace_id": 100000,
    "folder_id": "2026-01-31_abc234",
    "document_id": None,
    "email": "jill@example.com",
    "group_id": None,
    "role_id": 2,
    "expires_at": None,
    "shared_by": "joe@example.com",
    "created_at": "2026-01-31T09:30:00Z",
    "version": 1,
}


def _require_time_of_day(value: Any) -> Any:
    if not (isinstance(value, datetime) or (isinstance(value, str) and ":" in value)):
        raise ValueError("must be a time like 2026-01-31T09:30:00Z")
    return value


def _in_utc(time: datetime) -> datetime:
    try:
        time = time.astimezone(UTC)
    except OverflowError:
        raise ValueError("is out of range") from None
    # The driver would store the very last moment as infinity.
    return time.replace(microsecond=0) if time.year == datetime.max.year else time  # noqa: DTZ901


Moment = Annotated[
    AwareDatetime,
    Field(strict=False),
    BeforeValidator(_require_time_of_day),
    AfterValidator(_in_utc),
]


class Share(Versioned):
    """One of `folder_id` and `document_id` is set, and one of `email` and `group_id`."""

    model_config = example(**_EXAMPLE)

    id: int = Field(description="Counts up within the workspace, and is never reused.")
    workspace_id: int
    folder_id: str | None
    document_id: str | None
    email: str | None
    group_id: int | None
    role_id: int = Field(description=_ROLE)
    expires_at: datetime | None = Field(description=_EXPIRES)
    shared_by: str
    created_at: datetime


class SharePage(Page[Share]):
    pass


class ShareQuery(PageQuery):
    folder_id: ContentId = omitted("Only those on this folder itself.")
    document_id: ContentId = omitted("Only those on this document.")
    email: Annotated[Email, BeforeValidator(restore_plus)] = omitted("Only those to this address.")
    group_id: Id = omitted("Only those to this group.")


class ShareCreate(Input):
    """Name a folder or a document, and an address or a group."""

    model_config = example(folder_id="2026-01-31_abc234", email="jill@example.com", role_id=2)

    folder_id: ContentId | None = omitted()
    document_id: ContentId | None = omitted()
    email: Email | None = omitted("An address with no account gets one, as a guest.")
    group_id: Id | None = omitted()
    role_id: Id = Field(description=_ROLE)
    expires_at: Moment | None = omitted(_EXPIRES)
    send_invitation: bool = Field(True, description="Whether to tell those given it by mail.")
    message: Text = Field("", description="Words of your own for that mail.")


class ShareUpdate(Input):
    model_config = example(role_id=1)

    role_id: Id = omitted(_ROLE)
    expires_at: Moment | None = omitted(_EXPIRES)


class SharedItem(Share):
    """A share, with the names that its holder could not look up."""

    model_config = example(**_EXAMPLE, name="Drafts", workspace_name="Research", role_name="Viewer")

    name: str = Field(description="Of the folder or document.")
    workspace_name: str
    role_name: str


class SharedItemPage(Page[SharedItem]):
    pass


class GivableRole(BaseModel):
    id: int
    name: str
