"""What a webhook has to send next, read from the feed with its creator's rights of this moment."""

from typing import NamedTuple

from annotate_ws.core.access.scope import reading
from annotate_ws.core.auth import service as auth
from annotate_ws.core.context import Context, Runtime
from annotate_ws.kit.errors import Conflict, Unauthenticated
from annotate_ws.resources.feed.events import service as events
from annotate_ws.resources.feed.events.schemas import Event, EventQuery
from annotate_ws.resources.feed.webhooks import messages
from annotate_ws.resources.feed.webhooks.messages import Message
from annotate_ws.resources.feed.webhooks.repository import WebhookState

TOKEN_ENDED = "token_ended"

# Most often the very next event is wanted. Each is read just before it is sent, and none ahead.
_PAGE_SIZES = (1, 10, 200)


class Step(NamedTuple):
    # Where the webhook stands once the message, if there is one, has been delivered.
    cursor: str
    message: Message | None = None
    # Where it stood just before the message's event.
    previous_cursor: str | None = None
    # Set if nothing follows, as of this revision of the workspace.
    idle_revision: int | None = None
    skips_events: bool = False


async def next_step(runtime: Runtime, webhook: WebhookState) -> Step:
    """Raises the refusal that the creator would get."""
    if webhook["token_ended"]:
        raise Unauthenticated("the token that set it up has ended", TOKEN_ENDED)
    caller = await auth.on_record(runtime, webhook["signer_id"], webhook["creator_id"])
    ctx, workspace_id = Context(runtime, caller, "typed"), webhook["workspace_id"]
    async with reading(ctx, workspace_id) as read:
        if webhook["outdated_at"]:
            return Step(webhook["cursor"], messages.of_outdated_cursor(webhook))
        try:
            return await _in_feed(ctx, webhook, read.access.snapshot.revision)
        except Conflict as refusal:
            if refusal.code != "cursor_outdated":
                raise
            return Step(await events.start(ctx, workspace_id, None), skips_events=True)


async def _in_feed(ctx: Context, webhook: WebhookState, revision: int) -> Step:
    cursor = webhook["cursor"]
    for size in _PAGE_SIZES:
        query = EventQuery(cursor=cursor, limit=size)
        page = await events.page(ctx, webhook["workspace_id"], query)
        for event in page.items:
            if _is_wanted(webhook, event):
                return Step(event.cursor, messages.of_event(webhook, event), previous_cursor=cursor)
            cursor = event.cursor
        if page.next_cursor is None:
            return Step(page.resume_cursor, idle_revision=revision)
    return Step(cursor)


def _is_wanted(webhook: WebhookState, event: Event) -> bool:
    types = webhook["types"]
    return not types or event.type in types or event.exact_type in types
