from typing import Annotated

from fastapi import Query, Request, Response

from annotate_ws.http.typed.dependencies import Ctx, PathId
from annotate_ws.http.typed.retries import Retry, created
from annotate_ws.http.typed.route import IN_WORKSPACE, resource_router
from annotate_ws.kit.paging import PageQuery
from annotate_ws.resources.feed.webhooks import service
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

router = resource_router("webhooks", f"{IN_WORKSPACE}/webhooks")


@router.get("", summary="List webhooks")
async def webhooks_list(
    ctx: Ctx, workspace_id: PathId, query: Annotated[PageQuery, Query()]
) -> WebhookPage:
    """Returns your webhooks in order of id, without their secrets. With `adminws`, everyone's."""
    return await service.page(ctx, workspace_id, query)


@router.post("", summary="Create a webhook", status_code=201, response_model=WebhookWithSecret)
async def webhooks_create(
    ctx: Ctx, workspace_id: PathId, body: WebhookCreate, request: Request
) -> Response:
    """Has each `Event` that you may see posted to `url`, in order and at least once.

    The event is the `data` of a message that is signed as Standard Webhooks specifies. A message
    of the type `webhook.cursor_outdated` says that some were missed: take the tree again.
    """
    answer = await Retry(ctx, request, body, ctx.caller.credential.id).once(
        lambda: service.create(ctx, workspace_id, body)
    )
    made = Webhook.model_validate_json(answer.body)
    return created(answer, await service.reveal(ctx, workspace_id, made))


@router.get("/{webhook_id}", summary="Get a webhook")
async def webhooks_get(ctx: Ctx, workspace_id: PathId, webhook_id: PathId) -> Webhook:
    """Returns it with how far it has come, and why it is held up if it is."""
    return await service.get(ctx, workspace_id, webhook_id)


@router.patch("/{webhook_id}", summary="Update a webhook")
async def webhooks_update(
    ctx: Ctx, workspace_id: PathId, webhook_id: PathId, body: WebhookUpdate
) -> Webhook:
    """Changes its URL or types, or pauses or resumes it. An admin can only pause another's."""
    return await service.update(ctx, workspace_id, webhook_id, body)


@router.delete("/{webhook_id}", summary="Delete a webhook", status_code=204)
async def webhooks_delete(ctx: Ctx, workspace_id: PathId, webhook_id: PathId) -> None:
    """Deletes it with its results. Another's needs `adminws`."""
    await service.delete(ctx, workspace_id, webhook_id)


@router.post("/{webhook_id}/rotate-secret", summary="Rotate a webhook's secret")
async def webhooks_rotate_secret(
    ctx: Ctx, workspace_id: PathId, webhook_id: PathId, body: WebhookRotation
) -> WebhookWithSecret:
    """Returns a new secret. During the overlap, messages are signed with the old one too."""
    return await service.rotate_secret(ctx, workspace_id, webhook_id, body)


@router.post("/{webhook_id}/test", summary="Send a test message")
async def webhooks_test(ctx: Ctx, workspace_id: PathId, webhook_id: PathId) -> WebhookResult:
    """Posts one `webhook.test` message now, even while paused, and returns how that went."""
    return await service.send_test(ctx, workspace_id, webhook_id)


@router.get("/{webhook_id}/results", summary="List a webhook's last results")
async def webhooks_results(ctx: Ctx, workspace_id: PathId, webhook_id: PathId) -> WebhookResults:
    """Returns its last 100 attempts, the latest first."""
    return await service.results(ctx, workspace_id, webhook_id)


@router.post("/{webhook_id}/replay", summary="Replay from a cursor")
async def webhooks_replay(
    ctx: Ctx, workspace_id: PathId, webhook_id: PathId, body: WebhookReplay
) -> Webhook:
    """Moves it to `cursor`, back or ahead, and sends what follows under the same ids."""
    return await service.replay(ctx, workspace_id, webhook_id, body)
