"""Finding a webhook's next message, by reading the feed with its creator's current rights."""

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

# Usually the very next event is wanted, so pages start small. Each event is read just before it is
# sent, and none is buffered.
_PAGE_SIZES = (1, 10, 200)


class Step(NamedTuple):
    """What a webhook does next: send a message, advance its cursor, or both."""

    # The cursor to store once the message, if there is one, has been delivered.
    cursor: str
    message: Message | None = None
    # The cursor just before the message's event, from which a replay would send it again.
    previous_cursor: str | None = None
    # If the webhook has caught up: the workspace's revision at that moment.
    idle_revision: int | None = None
    # The old cursor was outdated, so `cursor` jumps to the present. The receiver must be notified.
    skips_events: bool = False


async def next_step(runtime: Runtime, webhook: WebhookState) -> Step:
    """Returns the next step, or raises the refusal that the creator would get from the feed."""
    if webhook["token_ended"]:
        raise Unauthenticated("the token that set it up has ended", TOKEN_ENDED)
    caller = await auth.by_account_ids(runtime, webhook["signer_id"], webhook["creator_id"])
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
