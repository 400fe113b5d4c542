"""A sender or recipient of mail: `docs@example.com`, or `Docs <docs@example.com>`."""

import re
from email.header import Header
from email.utils import quote, unquote
from typing import NamedTuple, Self

import idna

from annotate_ws.kit.text import clean_email, clean_line

_NAMED = re.compile(r'("(?:\\.|[^"\\])*"|[^<>"]*?)\s*<([^<>]*)>')


class Mailbox(NamedTuple):
    name: str
    address: str

    @classmethod
    def parse(cls, text: str) -> Self:
        if named := _NAMED.fullmatch(text.strip()):
            return cls(clean_line(unquote(named[1])), clean_email(named[2]))
        return cls("", clean_email(text))

    def __str__(self) -> str:
        return f'"{quote(self.name)}" <{self.address}>' if self.name else self.address

    def for_sending(self) -> Self:
        """Return a copy with its domain in Punycode, which every relay accepts.

        Raises ValueError if the domain cannot be encoded.
        """
        local_part, _, domain = self.address.rpartition("@")
        if domain.isascii():
            return self
        # The standard library's codec would turn `straße` into `strasse`, a different domain.
        return self._replace(address=f"{local_part}@{idna.encode(domain, uts46=True).decode()}")

    def as_header(self) -> str:
        if self.name.isascii() and "=?" not in self.name:
            return str(self)
        return f"{Header(self.name, 'utf-8', header_name='From').encode()} <{self.address}>"


def clean_sender(text: str) -> str:
    mailbox = Mailbox.parse(text)
    try:
        mailbox.for_sending()
    except ValueError:
        raise ValueError("must have a valid domain") from None
    return str(mailbox)
