"""Managing webhooks. Only its creator may reconfigure one, since it sends what they can see."""

from datetime import UTC, datetime
from typing import Any

import httpx

from annotate_ws.core.access.permissions import Action
from annotate_ws.core.access.scope import Read, Write, reading, writing
from annotate_ws.core.context import Context
from annotate_ws.kit.errors import Conflict, Forbidden, NotFound
from annotate_ws.kit.outbound import is_listed
from annotate_ws.kit.paging import PageQuery
from annotate_ws.kit.schemas import differences
from annotate_ws.resources.feed.events import service as events
from annotate_ws.resources.feed.webhooks import messages, repository, signing
from annotate_ws.resources.feed.webhooks.repository import WebhookState
from annotate_ws.resources.feed.webhooks.schemas import (
    Webhook,
    WebhookCreate,
    WebhookPage,
    WebhookReplay,
    WebhookResult,
    WebhookResults,
    WebhookRotation,
    WebhookUpdate,
    WebhookWithSecret,
)
from annotate_ws.resources.feed.webhooks.sending import Sender
from annotate_ws.resources.identity.keys import repository as keys
from annotate_ws.storage.db.connection import parse, parse_many

MOST_PER_WORKSPACE = 20

_USE = Action.USE_WEBHOOKS
_OVERSEE = Action.OVERSEE_WEBHOOKS
# Clears the back-off. The epoch is in the past even if the database's clock differs from ours.
_DUE_NOW = {"due_at": datetime.fromtimestamp(0, UTC), "failures": 0, "failure": None}


async def page(ctx: Context, workspace_id: int, query: PageQuery) -> WebhookPage:
    async with reading(ctx, workspace_id) as read:
        creator_id = None if read.access.allows(_OVERSEE) else ctx.caller.actor.id
        rows = await repository.page(read.db, workspace_id, creator_id, query)
    return WebhookPage.of(await parse_many(Webhook, rows), query)


async def get(ctx: Context, workspace_id: int, webhook_id: int) -> Webhook:
    async with reading(ctx, workspace_id) as read:
        return parse(Webhook, await _find(read, webhook_id))


async def create(ctx: Context, workspace_id: int, new: WebhookCreate) -> Webhook:
    async with writing(ctx, workspace_id, _USE) as write:
        values = new.model_dump() | await _credential_columns(write)
        _check_listed(ctx, new.url)
        if await repository.count(write.db, workspace_id) >= MOST_PER_WORKSPACE:
            cause = f"a workspace can have at most {MOST_PER_WORKSPACE} webhooks"
            raise Conflict(cause, "too_many_webhooks")
        values |= {
            "cursor": await events.start(ctx, workspace_id, new.cursor),
            "creator_id": ctx.caller.actor.id,
            "secret": signing.new_secret(),
        }
        return parse(Webhook, await repository.insert(write.db, workspace_id, values))


async def reveal(ctx: Context, workspace_id: int, made: Webhook) -> WebhookWithSecret:
    """Add the secret to the reply that created the webhook, since the stored reply omits it."""
    async with reading(ctx, workspace_id) as read:
        webhook = _require_creator(read, await _find(read, made.id))
    if webhook["rotated_at"]:
        raise Conflict("the webhook was made, and its secret has been rotated since")
    return WebhookWithSecret(**made.model_dump(), secret=webhook["secret"])


async def update(
    ctx: Context, workspace_id: int, webhook_id: int, wanted: WebhookUpdate
) -> Webhook:
    async with writing(ctx, workspace_id, _USE) as write:
        webhook = await _find(write, webhook_id)
        ctx.check_version(webhook["version"])
        changes = differences(parse(Webhook, webhook), wanted.given())
        if changes == {"paused": True}:
            webhook = await repository.update(write.db, webhook, changes)
        elif changes or _replaces_token(ctx, webhook, wanted):
            webhook = await _reconfigure(write, _require_creator(write, webhook), changes)
            if "url" in changes:
                _check_listed(ctx, wanted.url)
    return parse(Webhook, webhook)


async def delete(ctx: Context, workspace_id: int, webhook_id: int) -> None:
    async with writing(ctx, workspace_id, _USE) as write:
        ctx.check_version((await _find(write, webhook_id))["version"])
        await repository.delete(write.db, webhook_id)


async def rotate_secret(
    ctx: Context, workspace_id: int, webhook_id: int, rotation: WebhookRotation
) -> WebhookWithSecret:
    async with writing(ctx, workspace_id, _USE) as write:
        webhook = _require_creator(write, await _find(write, webhook_id))
        ctx.check_version(webhook["version"])
        changes = signing.rotated(webhook, rotation.overlap_seconds)
        return parse(WebhookWithSecret, await _reconfigure(write, webhook, changes))


async def replay(
    ctx: Context, workspace_id: int, webhook_id: int, wanted: WebhookReplay
) -> Webhook:
    async with writing(ctx, workspace_id, _USE) as write:
        webhook = _require_creator(write, await _find(write, webhook_id))
        ctx.check_version(webhook["version"])
        # This leaves `outdated_at` set, if it is: no cursor can bring back the skipped events, so
        # the receiver must still be notified.
        changes = {
            "cursor": await events.start(ctx, workspace_id, wanted.cursor),
            "replays": webhook["replays"] + 1,
        }
        return parse(Webhook, await _reconfigure(write, webhook, changes))


async def send_test(ctx: Context, workspace_id: int, webhook_id: int) -> WebhookResult:
    async with reading(ctx, workspace_id, _USE) as read:
        webhook = _require_creator(read, await _find(read, webhook_id))
    async with Sender.open(ctx.runtime.settings) as sender:
        result = (await sender.send(webhook, messages.of_test(webhook))).result
    async with ctx.transaction() as db:
        await repository.store_result(db, webhook_id, result)
    return result


async def results(ctx: Context, workspace_id: int, webhook_id: int) -> WebhookResults:
    """Returns the latest attempts, to the creator only.

    They would reveal to an admin when the creator writes a private note.
    """
    async with reading(ctx, workspace_id) as read:
        _require_creator(read, await _find(read, webhook_id))
        return WebhookResults(items=await repository.results(read.db, webhook_id))


async def _find(read: Read, webhook_id: int) -> WebhookState:
    # A write locks it, because delivery changes it without the workspace's lock.
    is_write = isinstance(read, Write)
    webhook = await repository.get(read.db, read.workspace_id, webhook_id, lock=is_write)
    if webhook["creator_id"] != read.access.caller.actor.id and not read.access.allows(_OVERSEE):
        raise NotFound("webhook")
    return webhook


def _require_creator(read: Read, webhook: WebhookState) -> WebhookState:
    if webhook["creator_id"] != read.access.caller.actor.id:
        raise Forbidden("only the webhook's creator may do this", "creator_only")
    return webhook


def _replaces_token(ctx: Context, webhook: WebhookState, wanted: WebhookUpdate) -> bool:
    """Whether the creator is resuming a token-bound webhook with a different credential.

    That unbinds it from the old token, even if that token has not yet ended and paused it.
    """
    return (
        wanted.given().get("paused") is False
        and webhook["creator_id"] == ctx.caller.actor.id
        and webhook["token_id"] not in (None, ctx.caller.credential.token_id)
    )


async def _reconfigure(
    write: Write, webhook: WebhookState, changes: dict[str, Any]
) -> WebhookState:
    """Apply the changes, bind the webhook to this call's credential, and clear any back-off."""
    changes = changes | _DUE_NOW | await _credential_columns(write)
    return await repository.update(write.db, webhook, changes)


async def _credential_columns(write: Write) -> dict[str, Any]:
    """Returns the columns that bind a webhook to the caller's credential.

    A webhook set up with a token for one workspace, or with one minted for someone else, ends with
    that token. One set up with a key, or with the caller's own unrestricted bearer token, lasts.
    """
    caller = write.access.caller
    caller.require_local_credential()
    token_id = caller.credential.token_id
    outlives_token = token_id is None or (
        caller.credential.workspace_id is None
        and await keys.is_own_bearer_token(write.db, token_id)
    )
    return {
        "signer_id": caller.signer.id,
        "token_id": None if outlives_token else token_id,
        "expires_at": None if outlives_token else caller.credential.expires_at,
    }


def _check_listed(ctx: Context, url: str) -> None:
    if not is_listed(httpx.URL(url), ctx.runtime.settings.webhook_hosts):
        raise Forbidden("url: its host is not in ANNOTATE_WEBHOOK_HOSTS", "host_not_listed")
