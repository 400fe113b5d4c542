"""Detecting edit conflicts: a form carries the version it showed, and fails if that has changed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from annotate_ws.core.context import Context
from annotate_ws.core.precondition import Precondition
from annotate_ws.http.transport.fields import Form
from annotate_ws.kit.errors import Invalid, VersionMismatch


@contextmanager
def if_unchanged(ctx: Context, form: Form) -> Iterator[Context]:
    """Yield a context whose writes require the form's `version`, and reword a mismatch."""
    version = form.text("version") or ""
    if not re.fullmatch(r"[0-9]{1,10}", version):
        raise Invalid("this form names no version: reload the page and try again")
    try:
        yield replace(ctx, precondition=Precondition(one_of=frozenset({int(version)})))
    except VersionMismatch:
        cause = "it has changed since you opened the page, so nothing was done"
        raise VersionMismatch(f"{cause}: check it, and try again") from None
