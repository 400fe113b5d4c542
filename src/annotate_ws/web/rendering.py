"""Rendering templates, with headers that forbid caching, scripts and framing."""

from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import HTMLResponse, RedirectResponse, Response

from annotate_ws.core.access.service import Action
from annotate_ws.web import links

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%b %Y}"


def _file_kind(name: str) -> str:
    suffix = PurePosixPath(name).suffix.removeprefix(".")
    return suffix.lower() if suffix.isascii() and suffix.isalnum() and len(suffix) <= 4 else "file"


def _sentence(cause: str) -> str:
    return f"{cause[:1].upper()}{cause[1:]}."


_templates = Environment(
    loader=PackageLoader("annotate_ws.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals.update(Action=Action, links=links.FOR_TEMPLATES)
_templates.filters.update(day=_day, file_kind=_file_kind, sentence=_sentence)


def page(template: str, status: int, **values: Any) -> Response:
    return HTMLResponse(_templates.get_template(template).render(values), status, _HEADERS)


def see_other(url: str) -> Response:
    return RedirectResponse(url, 303, _HEADERS)
