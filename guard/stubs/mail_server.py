"""An SMTP server that collects mail."""

import asyncio
from collections.abc import Iterator
from contextlib import closing, contextmanager
from threading import Thread

from aiosmtpd.smtp import SMTP, Envelope, Session

# Mail to this address is answered with "try later", so it stays in the sender's queue.
DEFERRED_RECIPIENT = "invited@example.com"


class MailServer:
    def __init__(self) -> None:
        self.port = 0
        self.messages: list[bytes] = []

    @property
    def settings(self) -> dict[str, str]:
        return {
            "ANNOTATE_SMTP_HOST": "127.0.0.1",
            "ANNOTATE_SMTP_PORT": str(self.port),
            "ANNOTATE_SMTP_SECURITY": "none",
        }

    async def handle_DATA(self, _: SMTP, __: Session, envelope: Envelope) -> str:  # noqa: N802
        if DEFERRED_RECIPIENT in envelope.rcpt_tos:
            return "451 Try again later"
        self.messages.append(envelope.original_content or b"")
        return "250 OK"


@contextmanager
def running_mail_server() -> Iterator[MailServer]:
    mail = MailServer()
    with closing(asyncio.new_event_loop()) as loop:
        listen = loop.create_server(lambda: SMTP(mail, hostname="localhost"), "127.0.0.1", 0)
        with closing(loop.run_until_complete(listen)) as server:
            mail.port = server.sockets[0].getsockname()[1]
            thread = Thread(target=loop.run_forever, daemon=True)
            thread.start()
            try:
                yield mail
            finally:
                loop.call_soon_threadsafe(loop.stop)
                thread.join()
