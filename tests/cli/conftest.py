from collections.abc import AsyncIterator, Iterator

import pytest

from tests.cli.shell import Serving, Shell
from tests.support.postgres import Postgres


@pytest.fixture
async def empty_database_url(postgres: Postgres) -> AsyncIterator[str]:
    async with postgres.database() as url:
        yield url


@pytest.fixture(scope="module")
def shell(tmp_path_factory: pytest.TempPathFactory) -> Shell:
    return Shell(tmp_path_factory.mktemp("site"), {"ANNOTATE_ADMIN_KEY": "example-key-0123456789"})


@pytest.fixture(scope="module")
def serving(shell: Shell) -> Iterator[Serving]:
    """A server on the embedded database, which the commands of `shell` find by their settings."""
    with shell.serve() as server:
        shell.variables["ANNOTATE_PORT"] = server.url.rpartition(":")[2]
        yield server
