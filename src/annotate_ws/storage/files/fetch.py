"""Fetching a file by URL, from hosts that the operator lists and no others."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, closing

import httpx

from annotate_ws.config import Settings
from annotate_ws.kit.errors import Forbidden, Invalid
from annotate_ws.kit.outbound import is_listed, is_plain_http, trusted_roots
from annotate_ws.kit.schemas import invalid_field
from annotate_ws.storage.files.upload import Upload, upload_too_large

_MAX_REDIRECTS = 5


@asynccontextmanager
async def fetched(
    settings: Settings, url: str, filename: str | None = None
) -> AsyncIterator[Upload]:
    seconds = settings.upload_url_timeout_seconds
    with ExitStack() as cleanup:
        try:
            async with asyncio.timeout(seconds):
                upload = await _fetch(settings, httpx.URL(url.strip()), filename, cleanup)
        except TimeoutError:
            raise _failed(f"was not fetched within {seconds:g} seconds") from None
        except (httpx.InvalidURL, UnicodeError):
            raise _failed("is not a valid URL") from None
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise _failed("has a certificate that this server does not trust") from None
            raise _failed(f"could not be fetched ({type(error).__name__})") from None
        yield upload


async def _fetch(
    settings: Settings, url: httpx.URL, filename: str | None, cleanup: ExitStack
) -> Upload:
    _check_listed(settings, url)
    # Ask for no compression, so that a small reply cannot unpack to a huge one.
    headers = {"Accept-Encoding": "identity"}
    roots = await asyncio.to_thread(trusted_roots)
    async with httpx.AsyncClient(
        headers=headers, timeout=None, trust_env=False, verify=roots
    ) as client:
        for _ in range(_MAX_REDIRECTS + 1):
            async with client.stream("GET", url) as response:
                if response.next_request is None:
                    _check_reply(settings, response)
                    name = filename or url.path.rstrip("/").rpartition("/")[2] or url.host
                    upload = Upload(settings, name, response.headers.get("content-type", ""))
                    cleanup.enter_context(closing(upload))
                    async for chunk in response.aiter_raw():
                        await upload.write(chunk)
                    return upload
            _check_listed(settings, url := response.next_request.url)
    raise _failed(f"redirects more than {_MAX_REDIRECTS} times")


def _check_listed(settings: Settings, url: httpx.URL) -> None:
    if not is_plain_http(url):
        raise _failed("must be an http or https URL with no user name")
    if not is_listed(url, settings.upload_url_hosts):
        raise Forbidden("url: its host is not in ANNOTATE_UPLOAD_URL_HOSTS", "host_not_listed")


def _check_reply(settings: Settings, response: httpx.Response) -> None:
    if response.status_code != httpx.codes.OK:
        raise _failed(f"answered with status {response.status_code}")
    if response.headers.get("content-encoding", "identity").lower() != "identity":
        raise _failed("answered with a compressed body, which was not asked for")
    if int(response.headers.get("content-length", 0)) > settings.max_upload_bytes:
        raise upload_too_large(settings.max_upload_bytes)


def _failed(cause: str) -> Invalid:
    return invalid_field("url", cause, "fetch_failed")
