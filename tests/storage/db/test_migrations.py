import asyncio

import pytest
from alembic import command

from annotate_ws.kit.errors import StartupError
from annotate_ws.storage.db import migrate


async def test_the_migrations_build_exactly_the_tables(postgres):
    async with postgres.database() as url:
        await migrate.upgrade(url)
        async with migrate.schema_transaction(url) as connection:
            # Raises, naming each difference, if there is any.
            await connection.run_sync(lambda sync: command.check(migrate.alembic_config(sync)))


async def test_a_database_from_a_newer_release_is_refused(make_server):
    server = await make_server()
    await server.sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StartupError, match="newer release"):
        await migrate.upgrade(server.database_url)


async def test_migrating_again_changes_nothing(make_server):
    server = await make_server()
    await (await server.user()).legacy.create_workspace()
    async with server.unchanged():
        await asyncio.gather(*(migrate.upgrade(server.database_url) for _ in range(2)))
