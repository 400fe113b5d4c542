"""Handing a message to an SMTP server or, if none is set, to a folder."""

import asyncio
import os
from email import policy
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime
from pathlib import Path

import aiosmtplib

from annotate_ws.config import Settings
from annotate_ws.core.mail.schemas import Mail

SECONDS_TO_DELIVER = 60

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_POLICY = policy.SMTPUTF8.clone(refold_source="none")


class Undelivered(Exception):
    def __init__(self, cause: Exception) -> None:
        first = (
            cause.recipients[0] if isinstance(cause, aiosmtplib.SMTPRecipientsRefused) else cause
        )
        code = getattr(first, "code", None)
        # Never the server's own words, which may repeat the login.
        super().__init__(f"{type(first).__name__} {code or ''}".strip())
        about_message = aiosmtplib.SMTPRecipientRefused | aiosmtplib.SMTPDataError
        self.is_permanent = isinstance(first, about_message) and first.code >= 500


async def deliver(settings: Settings, mail: Mail) -> None:
    message = _compose(settings, mail)
    try:
        async with asyncio.timeout(SECONDS_TO_DELIVER):
            if settings.smtp_host:
                await _send(settings, mail.recipient, message)
            else:
                await asyncio.to_thread(_write, settings.mail_dir / f"{mail.id}.eml", message)
    except (aiosmtplib.SMTPException, OSError, ValueError) as error:
        raise Undelivered(error) from error


def _compose(settings: Settings, mail: Mail) -> bytes:
    message = EmailMessage(_POLICY)
    # Set raw: assigning a header would decode what looks like an encoded word, line ends and all.
    message.set_raw("From", settings.mail_from)
    message.set_raw("To", mail.recipient)
    message.set_raw("Subject", Header(mail.subject, "utf-8", header_name="Subject").encode())
    message.set_raw("Message-ID", f"<{mail.id}@{settings.mail_from.rpartition('@')[2]}>")
    message["Date"] = format_datetime(mail.created_at)
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.body, cte="7bit" if mail.body.isascii() else "quoted-printable")
    return message.as_bytes()


async def _send(settings: Settings, recipient: str, message: bytes) -> None:
    await aiosmtplib.send(
        message,
        sender=settings.mail_from,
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
