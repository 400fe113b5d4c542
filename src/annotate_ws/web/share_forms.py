"""The share dialog's forms, as calls to the services."""

from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Any, NamedTuple

from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Invalid, NotFound
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.resources.library.folders import service as folders
from annotate_ws.resources.library.folders.schemas import FolderUpdate
from annotate_ws.resources.library.sharing import service
from annotate_ws.resources.spaces.shares.schemas import ShareCreate, ShareUpdate
from annotate_ws.web.form_data import FormValues, chosen_id, normalise_newlines
from annotate_ws.web.visit import build

FIELDS = (
    *("do", "share", "email", "group", "role", "last_day", "message", "mail"),
    *("shown_role", "shown_last_day"),
)

_END_OF_DAY = time(23, 59, 59, tzinfo=UTC)
LABELS = {"email": "email address", "expires_at": "last day"}


class Target(NamedTuple):
    """The folder or document that the dialog is about."""

    workspace_id: int
    kind: str
    id: str

    @property
    def key(self) -> dict[str, str]:
        return {f"{self.kind}_id": self.id}


async def carry_out(ctx: Context, target: Target, submitted: FormValues) -> None:
    workspace_id = target.workspace_id
    match submitted["do"]:
        case "add":
            await service.create(ctx, workspace_id, _new_share(target, submitted))
        case "change":
            share_id = await _share_id(ctx, target, submitted)
            await service.update(ctx, workspace_id, share_id, _changes(submitted))
        case "end":
            await service.delete(ctx, workspace_id, await _share_id(ctx, target, submitted))
        case "restrict" | "lift" if target.kind == "folder":
            wanted = FolderUpdate(restricted=submitted["do"] == "restrict")
            await folders.update(ctx, workspace_id, target.id, wanted)
        case _:
            raise Invalid("the form does not say what to do")


def _new_share(target: Target, submitted: FormValues) -> ShareCreate:
    email, message = submitted["email"].strip(), submitted["message"].strip()
    if bool(email) == bool(submitted["group"]):
        raise Invalid("name one address or one group" if email else "say who to share it with")
    if message and not submitted["mail"]:
        raise Invalid("the message would reach nobody: send the mail, or clear the message")
    return build(
        ShareCreate,
        **target.key,
        email=email or None,
        group_id=None if email else chosen_id(submitted, "group"),
        role_id=chosen_id(submitted, "role"),
        expires_at=_expiry(submitted),
        send_invitation=bool(submitted["mail"]),
        message=normalise_newlines(message),
    )


def _changes(submitted: FormValues) -> ShareUpdate:
    """Return only the edited fields, so an expiry keeps its time and others' edits survive."""
    changes: dict[str, Any] = {}
    if submitted["role"] != submitted["shown_role"]:
        changes["role_id"] = chosen_id(submitted, "role")
    if submitted["last_day"] != submitted["shown_last_day"]:
        changes["expires_at"] = _expiry(submitted)
    return ShareUpdate(**changes)


async def _share_id(ctx: Context, target: Target, submitted: FormValues) -> int:
    share = await service.get(ctx, target.workspace_id, chosen_id(submitted, "share"))
    if target.id not in (share.folder_id, share.document_id):
        raise NotFound("share")
    return share.id


def _expiry(submitted: FormValues) -> datetime | None:
    if not (day := submitted["last_day"].strip()):
        return None
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(day), _END_OF_DAY)
    raise invalid_field("expires_at", "must be a day like 2026-01-31")
