"""Starts all the stubs together."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from guard.stubs.identity_provider import IdentityProvider, running_identity_provider
from guard.stubs.mail_server import MailServer, running_mail_server
from guard.stubs.webhook_receiver import WebhookReceiver, running_webhook_receiver


class Stubs(NamedTuple):
    mail: MailServer
    provider: IdentityProvider
    webhooks: WebhookReceiver


@contextmanager
def running_stubs() -> Iterator[Stubs]:
    with (
        running_mail_server() as mail,
        running_identity_provider() as provider,
        running_webhook_receiver() as webhooks,
    ):
        yield Stubs(mail, provider, webhooks)
