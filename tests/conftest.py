"""Fixtures for every test.

Most tests share `server` and keep apart by making their own accounts. Under xdist each worker has
its own. Set ANNOTATE_TEST_DATABASE_URL to test on an existing PostgreSQL, as a user that may create
databases, in place of the embedded one.
"""

import os
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AsyncExitStack

import pytest

pytest.register_assert_rewrite("tests.support.legacy")

from annotate_ws.config import Settings  # noqa: E402
from annotate_ws.storage.db import embedded, migrate  # noqa: E402
from tests.support import row_types  # noqa: E402
from tests.support.postgres import Postgres  # noqa: E402
from tests.support.server import Server, running_server  # noqa: E402
from tests.support.users import User  # noqa: E402

# Too slow for every run.
PROOFS = (
    "tests/http/test_schemathesis.py",
    "tests/model/",
    "tests/moving_in/",
    "tests/operations/importing/test_troubles.py",
    "tests/resilience/",
    "tests/resources/feed/events/test_convergence.py",
    "tests/resources/feed/webhooks/test_delivery.py",
    "tests/resources/feed/webhooks/test_visibility.py",
    "tests/resources/feed/webhooks/test_signatures.py",
    "tests/round_trip/",
    "tests/second_opinion/",
    "tests/untidy/test_fuzz.py",
    "tests/web/test_oidc.py",
)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--long", action="store_true", help="run the long form of the seeded tests")
    parser.addoption("--proofs", action="store_true", help="run the slow proofs too, as CI does")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """A proof also runs when its file or folder is named."""
    if config.getoption("--proofs") or config.args_source is pytest.Config.ArgsSource.ARGS:
        return
    config.hook.pytest_deselected(items=[item for item in items if item.nodeid.startswith(PROOFS)])
    items[:] = [item for item in items if not item.nodeid.startswith(PROOFS)]


@pytest.fixture(scope="session")
def effort(request: pytest.FixtureRequest) -> Callable[..., int]:
    """`effort(quick=2, long=50)` is how many rounds to run."""
    return lambda *, quick, long: long if request.config.getoption("--long") else quick


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_the_environment() -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.upper().startswith("ANNOTATE_") and not name.startswith("ANNOTATE_TEST_"):
                patch.delenv(name)
        yield


@pytest.fixture(scope="session", autouse=True)
def _rows_fit_their_types() -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        row_types.check_every_query(patch)
        yield


@pytest.fixture(scope="session")
async def postgres(tmp_path_factory: pytest.TempPathFactory) -> AsyncIterator[Postgres]:
    if url := os.environ.get("ANNOTATE_TEST_DATABASE_URL"):
        yield Postgres(url)
        return
    with embedded.running(tmp_path_factory.mktemp("postgres")) as url:
        postgres = Postgres(url)
        await postgres.execute("ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()")
        yield postgres


@pytest.fixture(scope="session")
async def template_url(postgres: Postgres) -> AsyncIterator[str]:
    """A migrated database to copy. Do not connect to it: that would block the copying."""
    async with postgres.database() as url:
        await migrate.upgrade(url)
        yield url


@pytest.fixture(scope="session")
async def server(
    postgres: Postgres, template_url: str, tmp_path_factory: pytest.TempPathFactory
) -> AsyncIterator[Server]:
    """The shared server, with default settings."""
    async with postgres.database(template_url) as url:
        data_dir = tmp_path_factory.mktemp("data")
        settings = Settings(_env_file=None, database_url=url, data_dir=data_dir)
        async with running_server(settings) as server:
            yield server


@pytest.fixture
async def make_server(
    postgres: Postgres, template_url: str, tmp_path_factory: pytest.TempPathFactory
) -> AsyncIterator[Callable[..., Awaitable[Server]]]:
    """`await make_server(max_tags=3)` starts a server with those settings and no data.

    Pass another server's `database_url` and `data_dir` to get a second node beside it.
    """
    async with AsyncExitStack() as stack:

        async def start(**settings: object) -> Server:
            if "database_url" not in settings:
                database = postgres.database(template_url)
                settings["database_url"] = await stack.enter_async_context(database)
            settings.setdefault("data_dir", tmp_path_factory.mktemp("data"))
            server = running_server(Settings(_env_file=None, **settings))
            return await stack.enter_async_context(server)

        yield start


@pytest.fixture
async def owner(server: Server) -> User:
    """An account admin."""
    return await server.user()


@pytest.fixture
async def outsider(server: Server) -> User:
    """An account admin who shares nothing with `owner`."""
    return await server.user()


@pytest.fixture
async def server_admin(server: Server) -> User:
    return await server.user(server_admin=True)


@pytest.fixture
async def ws(owner: User) -> str:
    """The id of an empty workspace that belongs to `owner`."""
    return await owner.legacy.create_workspace()
