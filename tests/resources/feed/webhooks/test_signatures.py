"""The specification's own package for Node is the judge. Run `npm install` in verifier/ first."""

import asyncio
import base64
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.resources.feed.webhooks.hooks import add_folders
from tests.support.receiver import Post
from tests.support.typed import body

VERIFIER = Path(__file__).parent / "verifier"


@pytest.fixture(autouse=True)
def _needs_node():
    if not shutil.which("node") or not (VERIFIER / "node_modules/standardwebhooks").is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs Node, and `npm install` in tests/resources/feed/webhooks/verifier")


async def verdicts(post: Post, *secrets: str) -> list[str]:
    """For each secret the message's type, or `refused`."""
    sent = {"headers": post.headers, "body": base64.b64encode(post.body).decode()}
    cases = json.dumps([sent | {"secret": secret} for secret in secrets])
    node = await asyncio.create_subprocess_exec(
        "node", VERIFIER / "verify.js", stdin=PIPE, stdout=PIPE
    )
    return json.loads((await node.communicate(cases.encode()))[0])


async def test_a_delivery_verifies_with_its_secret_and_its_body_alone(place, receiver):
    made = await (place / "webhooks").create(url=receiver.url)
    other = await (place / "webhooks").create(url=receiver.url, paused=True)
    await add_folders(place, 'Résumé "한" 🙂')
    [post] = await receiver.got(1)
    assert await verdicts(post, made["secret"], other["secret"]) == ["folder.created", "refused"]
    assert await verdicts(replace(post, body=post.body + b" "), made["secret"]) == ["refused"]


async def test_earlier_secrets_verify_during_their_overlap_only(server, place, receiver):
    made = await (place / "webhooks").create(url=receiver.url)
    hook, secrets = place / "webhooks" / made["id"], [made["secret"]]

    async def rotate(**fields):
        secrets.append(body(await (hook / "rotate-secret").post(**fields))["secret"])

    async def accepted():
        body(await (hook / "test").post())
        return [each == "webhook.test" for each in await verdicts(receiver.posts[-1], *secrets)]

    await rotate()
    await add_folders(place, "a")
    assert await verdicts(*await receiver.got(1), *secrets) == ["folder.created"] * 2
    await rotate()
    assert await accepted() == [True, True, True]
    await server.sql(
        "UPDATE webhooks SET former_secrets = jsonb_set(former_secrets, '{1,until}', '1')"
    )
    assert await accepted() == [False, True, True]
    await rotate(overlap_seconds=0)
    assert await accepted() == [False, False, False, True]
