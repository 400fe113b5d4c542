"""Delivering a message to an SMTP server or, if none is configured, to a folder."""

import asyncio
import os
from email import policy
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime
from pathlib import Path

import aiosmtplib
from aiosmtplib.email import parse_address

from annotate_ws.config import Settings
from annotate_ws.core.mail.schemas import Mail
from annotate_ws.kit.mailboxes import Mailbox

SECONDS_TO_DELIVER = 60

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_POLICY = policy.SMTPUTF8.clone(refold_source="none")


class Undelivered(Exception):
    """A delivery failed, and may be tried again."""

    def __init__(self, cause: Exception) -> None:
        first = (
            cause.recipients[0] if isinstance(cause, aiosmtplib.SMTPRecipientsRefused) else cause
        )
        code = getattr(first, "code", None)
        # Leave out the server's message, which may repeat the login.
        super().__init__(f"{type(first).__name__} {code or ''}".strip())
        about_message = aiosmtplib.SMTPRecipientRefused | aiosmtplib.SMTPDataError
        # Whether the server refused this message or its recipient, as opposed to failing in
        # general.
        self.is_about_message = isinstance(first, about_message)
        self.is_permanent = isinstance(first, about_message) and first.code >= 500


class Undeliverable(Exception):
    """A delivery failed in a way that no retry can mend."""


async def deliver(settings: Settings, mail: Mail) -> None:
    sender, recipient = Mailbox.parse(settings.mail_from).for_sending(), _recipient(mail)
    message = _compose(sender, recipient, mail)
    try:
        async with asyncio.timeout(SECONDS_TO_DELIVER):
            if settings.smtp_host:
                await _send(settings, sender.address, recipient, message)
            else:
                await asyncio.to_thread(_write, settings.mail_dir / f"{mail.id}.eml", message)
    except (aiosmtplib.SMTPException, OSError, ValueError) as error:
        if isinstance(error, aiosmtplib.SMTPNotSupported) and not recipient.isascii():
            raise Undeliverable("the address needs SMTPUTF8, which the server lacks") from error
        raise Undelivered(error) from error


def _recipient(mail: Mail) -> str:
    try:
        return parse_address(Mailbox("", mail.recipient).for_sending().address)
    except ValueError as error:
        raise Undeliverable("the address is not one that mail can go to") from error


def _compose(sender: Mailbox, recipient: str, mail: Mail) -> bytes:
    message = EmailMessage(_POLICY)
    # Set raw: assigning a header would decode what looks like an encoded word, line ends and all.
    message.set_raw("From", sender.as_header())
    message.set_raw("To", recipient)
    message.set_raw("Subject", Header(mail.subject, "utf-8", header_name="Subject").encode())
    message.set_raw("Message-ID", f"<{mail.id}@{sender.address.rpartition('@')[2]}>")
    message["Date"] = format_datetime(mail.created_at)
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.body, cte="7bit" if mail.body.isascii() else "quoted-printable")
    return message.as_bytes()


async def _send(settings: Settings, sender: str, recipient: str, message: bytes) -> None:
    await aiosmtplib.send(
        message,
        sender=sender,
        recipients=[recipient],
        mail_options=[] if message.isascii() else ["SMTPUTF8"],
        hostname=settings.smtp_host,
        port=settings.smtp_port or _PORTS[settings.smtp_security],
        use_tls=settings.smtp_security == "tls",
        start_tls=settings.smtp_security == "starttls",
        cert_bundle=str(settings.smtp_ca_file) if settings.smtp_ca_file else None,
        username=settings.smtp_user,
        password=settings.smtp_password.get_secret_value() if settings.smtp_password else None,
    )


def _write(path: Path, message: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(".part")
    with draft.open("wb") as file:
        file.write(message)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
