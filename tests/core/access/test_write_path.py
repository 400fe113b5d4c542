"""A change, its revision and its events are one commit. `test_deeds` checks each deed's event."""

import asyncio

from tests.core.access.forms import Php, Typed, users
from tests.core.access.stage import ACTOR_ID, Stage

NEW_FOLDER = Typed("POST", "/folders", name="New"), Php("apiCreateFolder.php", n="New")
RACERS = 8


async def test_a_change_and_all_its_events_share_a_transaction(stage: Stage) -> None:
    await stage.add("group", members=[ACTOR_ID])
    before = await stage.revision()
    removal = Typed("DELETE", f"/members/{ACTOR_ID}"), users("delete", userid=ACTOR_ID)
    assert await stage.allowed(stage.owner, *removal)

    events = [event[:2] for event in await stage.events_after(before)]
    assert events == [(before + 1, "group.updated"), (before + 2, "member.removed")]
    writers = """
        SELECT xmin::text FROM workspaces WHERE id = $1
        UNION SELECT xmin::text FROM groups WHERE workspace_id = $1
        UNION SELECT xmin::text FROM events WHERE workspace_id = $1 AND revision > $2
    """
    assert len(await stage.server.sql(writers, int(stage.ws), before)) == 1


async def test_racing_writes_get_consecutive_revisions(stage: Stage) -> None:
    before = await stage.revision()
    writes = (stage.allowed(stage.owner, *NEW_FOLDER) for _ in range(RACERS))
    assert all(await asyncio.gather(*writes))
    revisions = [event[0] for event in await stage.events_after(before)]
    assert revisions == list(range(before + 1, before + RACERS + 1))
    assert await stage.revision() == revisions[-1]


async def test_an_event_names_both_actor_and_signer(stage: Stage, server_admin) -> None:
    before = await stage.revision()
    assert await stage.allowed(stage.server.acting_as(server_admin, stage.owner.email), *NEW_FOLDER)
    event = (before + 1, "folder.created", stage.owner.email, server_admin.email, stage.api)
    assert await stage.events_after(before) == [event]


async def test_an_update_that_changes_nothing_leaves_no_trace(stage: Stage) -> None:
    folder = await stage.folder(stage.owner)
    typed = Typed("PATCH", f"/folders/{folder}", name="Old")
    async with stage.server.unchanged():
        assert await stage.allowed(
            stage.owner, typed, Php("apiRenameFolder.php", f=folder, n="Old")
        )
