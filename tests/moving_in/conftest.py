from collections.abc import AsyncIterator

import pytest

from tests.moving_in.move import Move, prepared


@pytest.fixture
async def move(make_server, tmp_path) -> AsyncIterator[Move]:
    """The mock and a new server of ours, before any import."""
    async with prepared(await make_server(), tmp_path) as move:
        yield move
