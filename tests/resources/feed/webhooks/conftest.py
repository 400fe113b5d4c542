"""One server that may post to two receivers. Each test begins with no webhook and no post."""

import pytest

from annotate_ws.config import Settings
from tests.support.receiver import receiving
from tests.support.server import running_server
from tests.support.typed import workspace_of


@pytest.fixture(scope="package")
async def listed():
    async with receiving() as one, receiving() as other:
        yield one, other


@pytest.fixture(scope="package")
async def server(postgres, template_url, tmp_path_factory, listed):
    async with postgres.database(template_url) as url:
        settings = Settings(
            _env_file=None,
            database_url=url,
            data_dir=tmp_path_factory.mktemp("data"),
            database_pool_size=4,
            webhook_hosts=[receiver.host for receiver in listed],
            webhook_timeout_seconds=120,
        )
        async with running_server(settings) as server:
            yield server


@pytest.fixture
async def receiver(server, listed):
    for each in listed:
        each.posts.clear()
        each.answers.clear()
    yield listed[0]
    await server.sql("DELETE FROM webhooks")
    for each in listed:
        each.answering.set()


@pytest.fixture
def second_receiver(listed, receiver):
    return listed[1]


@pytest.fixture
def place(owner, ws):
    return workspace_of(owner, ws)
