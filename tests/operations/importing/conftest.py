import pytest

from tests.operations.importing.moving import Move


@pytest.fixture
async def move(server, owner, make_server, tmp_path) -> Move:
    (tmp_path / "files").mkdir()
    return Move(server, owner, await make_server(), tmp_path / "files")
