"""Erasing a person from the mail that is written to the data folder if there is no SMTP server."""

from email import message_from_string, policy
from email.header import Header
from pathlib import Path

from annotate_ws.kit.mailboxes import Mailbox
from annotate_ws.resources.lifecycle.erasure.schemas import Erasure

_POLICY = policy.SMTPUTF8.clone(refold_source="none")


def clear(folder: Path, erasure: Erasure) -> None:
    """Delete the messages to the person, and replace their address in the other messages."""
    try:
        recipient = Mailbox("", erasure.address).for_sending().address
    except ValueError:
        recipient = erasure.address
    for path in folder.glob("*.eml"):
        try:
            _clear(path, recipient, erasure)
        except FileNotFoundError:
            continue  # Whoever reads the folder has just taken it.


def _clear(path: Path, recipient: str, erasure: Erasure) -> None:
    # This decoding cannot fail, which matters because anyone may have put a file here.
    text = path.read_bytes().decode("ascii", "surrogateescape")
    message = message_from_string(text, policy=_POLICY)
    to = dict(message.raw_items()).get("To", "").encode("ascii", "surrogateescape")
    if to == recipient.encode():
        return path.unlink()
    if message.get_content_type() != "text/plain":
        return None
    old = str(message.get("Subject", "")), message.get_content()
    subject, body = new = tuple(map(erasure.in_text, old))
    if new != old:
        del message["Subject"]
        message.set_raw("Subject", Header(subject, "utf-8", header_name="Subject").encode())
        message.set_content(body, cte="7bit" if body.isascii() else "quoted-printable")
        draft = path.with_suffix(".part")
        draft.write_bytes(message.as_bytes())
        draft.replace(path)
    return None
