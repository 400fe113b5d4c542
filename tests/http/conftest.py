import pytest

from tests.support.typed import one_of_everything


@pytest.fixture(scope="module")
async def tenant(server):
    """An owner and the ids of their things, for tests that change none of them."""
    owner = await server.user()
    return owner, await one_of_everything(owner)
