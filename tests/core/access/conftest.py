from collections.abc import AsyncIterator

import pytest

from annotate_ws.config import Settings
from tests.core.access.stage import ACTOR_ROLE_ID, Stage
from tests.support.postgres import Postgres
from tests.support.server import Server, running_server
from tests.support.users import User


@pytest.fixture(scope="module")
async def server(
    postgres: Postgres, template_url: str, tmp_path_factory: pytest.TempPathFactory
) -> AsyncIterator[Server]:
    """Not the shared one: each refusal here compares the whole database, so it must stay small."""
    async with postgres.database(template_url) as url:
        data_dir = tmp_path_factory.mktemp("data")
        settings = Settings(_env_file=None, database_url=url, data_dir=data_dir)
        async with running_server(settings) as server:
            yield server


@pytest.fixture(params=["typed", "legacy"])
def api(request: pytest.FixtureRequest) -> str:
    return request.param


@pytest.fixture
async def stage(server: Server, api: str, owner: User, ws: str) -> Stage:
    actor = await server.user()
    await owner.legacy.add_setting(ws, "roles", {"name": "On trial"})
    await owner.legacy.add_member(ws, actor.email, ACTOR_ROLE_ID)
    return Stage(server, api, ws, owner, actor)
