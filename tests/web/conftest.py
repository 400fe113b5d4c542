import os
import shutil
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack

import pytest
from playwright.async_api import Browser, Page, async_playwright

from tests.support.server import Server
from tests.support.users import User
from tests.web.visitor import Visitor, sign_in

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_LOOPBACK_ONLY = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture
async def visitor(server: Server, owner: User) -> Visitor:
    return await sign_in(server, owner)


@pytest.fixture(scope="session")
async def browser() -> AsyncIterator[Browser]:
    if not (program := next(filter(None, map(shutil.which, _BROWSERS)), None)):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"no browser on PATH: install one of {', '.join(_BROWSERS)}")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program, args=_LOOPBACK_ONLY)
        yield browser
        await browser.close()


@pytest.fixture
async def new_page(
    browser: Browser, server: Server
) -> AsyncIterator[Callable[..., Awaitable[Page]]]:
    """Opens a page with its own cookies. It must break no policy and ask no other origin."""
    faults: list[str] = []

    def check_message(message) -> None:
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def check_request(request) -> None:
        if not request.url.startswith(f"{server.url}/"):
            faults.append(request.url)

    async with AsyncExitStack() as stack:

        async def open_page(**options: object) -> Page:
            context = await browser.new_context(base_url=server.url, **options)
            stack.push_async_callback(context.close)
            context.on("console", check_message)
            context.on("request", check_request)
            return await context.new_page()

        yield open_page
    assert faults == []
