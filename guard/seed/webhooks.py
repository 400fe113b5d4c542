"""Three webhooks with undelivered events: one is sending, one is failing and one is paused."""

import json
from typing import Any

from standardwebhooks import Webhook, WebhookVerificationError

from guard.assertions import CheckFailed, require_equal, wait_until
from guard.seed.project import Project
from guard.seed.upgrade import UpgradeCheck, Upgraded
from guard.stubs.http_server import Request
from guard.stubs.webhook_receiver import FAILING_PATH, WebhookReceiver


def seed_webhooks(project: Project, receiver: WebhookReceiver) -> UpgradeCheck:
    """Leaves the receiver stalled, so that no webhook's state changes until the check runs."""
    api, owner = project.api, project.owner
    webhooks, groups = f"{project.path}/webhooks", f"{project.path}/groups"
    token = api.create_token(owner, "a webhook's token", workspace_id=project.id)
    types = ["group.created"]
    sending = api.create(owner, webhooks, url=receiver.url("/sending"), types=types)
    failing = api.create(token, webhooks, url=receiver.url(FAILING_PATH), types=types)
    paused = api.create(
        project.insider, webhooks, url=receiver.url("/paused"), types=types, paused=True
    )
    api.post(project.insider, f"{webhooks}/{paused['id']}/replay", cursor=paused["cursor"])
    rotated = api.post(owner, f"{webhooks}/{sending['id']}/rotate-secret")

    def has_result(webhook: Any) -> bool:
        return bool(api.items(owner, f"{webhooks}/{webhook['id']}/results"))

    api.create(owner, groups, name="first")
    wait_until(lambda: has_result(sending) and has_result(failing), "no webhook was attempted")
    receiver.stall()
    api.create(owner, groups, name="second")
    wait_until(lambda: receiver.received("/sending"), "a webhook did not send its second event")
    interrupted_id = receiver.received("/sending")[0].headers["webhook-id"]

    def check(upgraded: Upgraded) -> None:
        api = upgraded.api
        receiver.resume()
        api.update(token, f"{webhooks}/{failing['id']}", url=receiver.url("/repaired"))
        api.update(project.insider, f"{webhooks}/{paused['id']}", paused=False)
        api.create(owner, groups, name="later")
        # After a restore, each webhook first tells its receiver that events may have been lost.
        notice = ["webhook.cursor_outdated"] if upgraded.from_backup else []
        for path, names, secrets in (
            ("/sending", ["second", "later"], [sending["secret"], rotated["secret"]]),
            ("/repaired", ["first", "second", "later"], [failing["secret"]]),
            ("/paused", ["first", "second", "later"], [paused["secret"]]),
        ):
            _require_deliveries(receiver, path, notice + names, secrets)
        resent_id = receiver.received("/sending")[len(notice)].headers["webhook-id"]
        require_equal(resent_id, interrupted_id, "the id of a message that is sent again")

    return check


def _require_deliveries(
    receiver: WebhookReceiver, path: str, expected: list[str], secrets: list[str]
) -> None:
    def delivered() -> list[str]:
        return [_summary(request) for request in receiver.received(path)]

    wait_until(lambda: expected[-1] in delivered(), f"the webhook to {path} did not resume")
    require_equal(delivered(), expected, f"the deliveries to {path}")
    for request in receiver.received(path):
        for secret in secrets:
            try:
                Webhook(secret).verify(request.body, request.headers)
            except WebhookVerificationError as error:
                raise CheckFailed(
                    f"a delivery to {path} fails with its old secret: {error}"
                ) from None


def _summary(request: Request) -> str:
    """The name of the group that was created, or else the message's type."""
    message = json.loads(request.body)
    is_group = message["type"] == "group.created"
    return str(message["data"]["group"]["name"] if is_group else message["type"])
