"""Runs `provider.js`, a real OpenID provider, once `npm install` has been run in this folder."""

import asyncio
import json
import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from subprocess import PIPE

import pytest

_HERE = Path(__file__).parent


def _node() -> str:
    if not (node := shutil.which("node")) or not (_HERE / "node_modules/oidc-provider").is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs Node, and `npm install` in tests/web/oidc_provider")
    return node


@asynccontextmanager
async def running_provider(
    clients: list[dict], audience: str, **configuration
) -> AsyncIterator[str]:
    """Yields the issuer."""
    options = json.dumps({"clients": clients, "audience": audience} | configuration)
    process = await asyncio.create_subprocess_exec(
        _node(), _HERE / "provider.js", options, stdin=PIPE, stdout=PIPE
    )
    try:
        issuer = (await process.stdout.readline()).decode().strip()
        assert issuer.startswith("http://127.0.0.1:"), "the provider did not start"
        yield issuer
    finally:
        process.stdin.close()
        await process.wait()
