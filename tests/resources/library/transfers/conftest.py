from types import SimpleNamespace

import pytest

from annotate_ws.resources.library.transfers.repository import walk
from tests.resources.library.trash.test_trash import furnish
from tests.support.typed import body, workspace_of


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(walk, "BATCH", 2)


@pytest.fixture
async def desk(owner, ws):
    return await furnish(owner, ws)


@pytest.fixture
async def far(owner):
    """A second workspace of the owner's."""
    made = body(await owner.api.post("/workspaces", json={"name": "Far"}), 201)
    return SimpleNamespace(id=made["id"], place=workspace_of(owner, made["id"]))
