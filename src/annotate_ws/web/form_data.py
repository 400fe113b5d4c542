"""Helpers for reading submitted forms and reporting their errors."""

import re
from collections.abc import Mapping
from dataclasses import replace

from annotate_ws.core.context import Context
from annotate_ws.core.precondition import Precondition
from annotate_ws.kit.errors import Invalid, Refusal
from annotate_ws.kit.ids import MAX_ID
from annotate_ws.kit.schemas import invalid_field

FormValues = dict[str, str]


def chosen_id(submitted: FormValues, name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", submitted[name]) or int(submitted[name]) > MAX_ID:
        raise invalid_field(name, "choose one from the list")
    return int(submitted[name])


def normalise_newlines(text: str) -> str:
    """Convert line breaks to LF. A browser submits them all as CRLF, whatever it was given."""
    return re.sub(r"\r\n?", "\n", text)


def with_version_check(ctx: Context, submitted: FormValues) -> Context:
    """Return a context whose writes require the form's `version`, so no later edit is undone."""
    return replace(ctx, precondition=Precondition(frozenset({chosen_id(submitted, "version")})))


def with_form_labels(refusal: Refusal, labels: Mapping[str, str]) -> Refusal:
    """Return the refusal with the form's labels in place of the API's field names."""
    if not (isinstance(refusal, Invalid) and refusal.faults):
        return refusal
    causes = (f"{labels.get(field, field)}: {cause}" for field, cause in refusal.faults)
    return Invalid("; ".join(causes))
