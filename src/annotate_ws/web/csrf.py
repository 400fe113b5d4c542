"""Proof that a form came from our own page. It derives from the cookie, so none is stored."""

import hmac

from annotate_ws.http.transport.fields import Form
from annotate_ws.kit.errors import Forbidden

FIELD = "csrf"


class ForeignForm(Forbidden):
    code = "foreign_form"


def token_for(cookie: str) -> str:
    return hmac.digest(cookie.encode(), b"csrf", "sha256").hex()


def check(form: Form, expected: str) -> None:
    if not hmac.compare_digest(form.raw(FIELD), expected.encode()):
        raise ForeignForm("this form is out of date: reload the page and try again")
