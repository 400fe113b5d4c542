"""Sending one signed request to the legacy API."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from annotate_ws.client import LegacyAuth
from annotate_ws.kit.errors import Malformed, StartupError

_FILE_PARAMETER = "Filedata"
_TIMEOUT = httpx.Timeout(300, connect=10)
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")


@dataclass
class Form:
    fields: dict[str, list[str]] = field(default_factory=dict)
    upload: Path | None = None


def parse_form(arguments: Iterable[str]) -> Form:
    form = Form()
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not (name and equals):
            raise Malformed("each parameter must be written NAME=VALUE")
        if name == _FILE_PARAMETER and value.startswith("@"):
            form.upload = Path(value[1:]).expanduser()
        else:
            form.fields.setdefault(name, []).append(value)
    return form


def post(server_url: str, script: str, form: Form, credentials: LegacyAuth) -> str:
    """Make the call, and return the reply's text or, for a redirect, its location."""
    script = script.removesuffix(".php") + ".php"
    url = _call_url(server_url, script)
    try:
        with ExitStack() as stack:
            upload = form.upload and stack.enter_context(form.upload.open("rb"))
            response = httpx.post(
                url,
                data=form.fields | credentials.parameters(script),
                files={_FILE_PARAMETER: upload} if upload else None,
                timeout=_TIMEOUT,
                # A proxy from the environment cannot reach this machine's loopback.
                trust_env=url.host not in _THIS_MACHINE,
            )
    except httpx.HTTPError as error:
        raise StartupError(f"no answer from {url.netloc.decode()}: {error}") from error
    except OSError as error:
        raise StartupError(f"cannot read {error.filename}: {error.strerror}") from error
    if response.has_redirect_location:
        return response.headers["Location"]
    if not response.is_success and not response.text.startswith("ERR"):
        raise StartupError(f"the server answered HTTP {response.status_code}: check --url")
    return response.text


def _call_url(server_url: str, script: str) -> httpx.URL:
    site = server_url.rstrip("/").removesuffix("/php").removesuffix("/annotate")
    try:
        url = httpx.URL(f"{site}/annotate/php/{script}")
    except (httpx.InvalidURL, ValueError):
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise Malformed("the URL must look like http://127.0.0.1:8000")
    return url
