"""CSRF tokens for the page's forms. A token derives from the session cookie, so none is stored."""

import hmac

from annotate_ws.http.transport.fields import Form
from annotate_ws.kit.errors import Forbidden

FIELD = "csrf"


class ForeignForm(Forbidden):
    """A form that failed the CSRF check, and so may have come from another site."""

    code = "foreign_form"


def token_for(cookie: str) -> str:
    return hmac.digest(cookie.encode(), b"csrf", "sha256").hex()


def check(form: Form, expected: str) -> None:
    if not hmac.compare_digest(form.raw(FIELD), expected.encode()):
        raise ForeignForm("this form is out of date: reload the page and try again")
