"""Taking an account's new address to everything that shows the old one."""

import json
from datetime import datetime
from typing import Any

from annotate_ws.core.access.scope import Write, system_writes
from annotate_ws.core.context import Context
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.content.service import announce_all
from annotate_ws.resources.lifecycle.account_flows import orphaned_content
from annotate_ws.resources.lifecycle.addresses import repository as address_rows
from annotate_ws.resources.lifecycle.addresses.columns import COPIES
from annotate_ws.resources.lifecycle.addresses.repository import Move
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.mirrors.notices import tell_master
from annotate_ws.resources.spaces.shares import writes as share_writes
from annotate_ws.resources.spaces.workspaces import repository as workspaces
from annotate_ws.storage.db.connection import Connection, Row, parse

# Replies name their fields as the columns are named. A token's `user` has no column.
_ADDRESS_FIELDS = {copy.column for copy in COPIES} | {"user"}
# What is in these is the users' own text, whatever its keys are.
_FREE_FIELDS = ("extra", "fields", "custom_fields")


async def spread(ctx: Context, db: Connection, move: Move, workspace_ids: list[int]) -> None:
    """The account and these workspaces are locked."""
    actor = ctx.caller.actor
    for workspace_id in workspace_ids:
        async with system_writes(ctx, [workspace_id]) as [write]:
            await _rewrite_events(write, move)
            await _announce(ctx, write, await address_rows.replace(db, move, workspace_id))
    await _rewrite_answers(db, move, ctx.runtime.settings.idempotency_retention_seconds)
    await address_rows.replace_in_contacts(db, move, None if actor.is_server_admin else actor.id)
    await address_rows.redirect_mail(db, move)
    # Whoever proved the old address has not proved the new one.
    await address_rows.end_own_sign_ins(db, move.account_id)
    await address_rows.redirect_invitations(db, move.account_id)


async def _announce(ctx: Context, write: Write, changed: dict[str, list[Row]]) -> None:
    """Each is a change like any other, so that ETags, kept replies and copies follow."""
    db, workspace_id = write.db, write.workspace_id
    if trashed := [row["item_id"] for row in changed["trash"]]:
        await address_rows.raise_trashed_versions(db, workspace_id, trashed)
    for row in changed["members"]:
        write.record("member.updated", row["id"], parse(Member, row))
    await share_writes.announce(write, "share.updated", changed["shares"])
    await announce_all(write, "folder.updated", Folder, changed["folders"])
    await announce_all(write, "document.updated", Document, changed["documents"])
    await orphaned_content.announce_notes(write, changed["notes"])
    # The trash and the feed have no events of their own, yet the revision must cover them.
    if changed["workspaces"] or not write.events:
        exact_type = None if changed["workspaces"] else "address.changed"
        workspace = await workspaces.get(db, workspace_id)
        write.record("workspace.updated", workspace_id, workspace, exact_type=exact_type)
    if changed["workspaces"]:
        await tell_master(ctx, write, "mirror.attached", "mirror.updated")


async def _rewrite_events(write: Write, move: Move) -> None:
    events = [
        {"revision": row["revision"], "resource": _readdressed(row["resource"], move)}
        for row in await address_rows.events_naming(write.db, move, write.workspace_id)
    ]
    await address_rows.set_resources(write.db, write.workspace_id, events)


async def _rewrite_answers(db: Connection, move: Move, retention_seconds: int) -> None:
    for row in await address_rows.answers_naming(db, move, retention_seconds):
        reply = _readdressed(json.loads(row["body"]), move)
        body = json.dumps(reply, ensure_ascii=False, separators=(",", ":"))
        await address_rows.set_answer(db, row["key_hash"], body.encode())


def _readdressed(value: Any, move: Move, *, is_address: bool = False) -> Any:
    """A stored reply, as it would have been had the account always had its new address."""
    if isinstance(value, list):
        items = [_readdressed(each, move, is_address=is_address) for each in value]
        return list(dict.fromkeys(items)) if is_address and move.new in items else items
    if isinstance(value, dict):
        return value | {
            name: _readdressed(each, move, is_address=name in _ADDRESS_FIELDS)
            for name, each in value.items()
            if name not in _FREE_FIELDS and not _is_a_forerunners(value, name, move)
        }
    return move.new if is_address and value == move.old else value


def _is_a_forerunners(thing: dict[str, Any], field: str, move: Move) -> bool:
    """Whether the field names an earlier account, which may have had the same address."""
    if field == "shared_by":
        return datetime.fromisoformat(thing["created_at"]) < move.since
    return bool(thing.get(f"{field}_deleted"))
