"""What one import from the mock leaves behind. The tests share it, and only read."""

import pytest

from annotate_ws.config import Settings
from annotate_ws.legacy.endpoint import READS
from tests.moving_in.holdings import (
    ADMIN,
    CROWDED,
    DEEP,
    DRAFTS,
    EDITOR,
    LONER,
    MAIN,
    OWNER,
    PAPERS,
    READER,
    REPORT,
)
from tests.moving_in.move import prepared, typed
from tests.support.server import running_server
from tests.support.typed import Resource, workspace_of
from tests.web.visitor import sign_in, tiles


@pytest.fixture(scope="module")
async def moved(postgres, template_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("move")
    async with postgres.database(template_url) as url:
        settings = Settings(_env_file=None, database_url=url, data_dir=folder / "data")
        async with running_server(settings) as server, prepared(server, folder) as move:
            await move.finish()
            yield move


async def test_everything_arrives_under_its_own_id(moved):
    assert await moved.workspace_ids() == {space.id for space in moved.holdings.workspaces}
    await moved.assert_all_arrived()


async def test_the_stored_data_keeps_every_rule(moved):
    assert await moved.breaches() == {}


async def test_accounts_keep_their_licences_and_workspaces(moved):
    users = await moved.operator.legacy.json("listUsers.php")
    here_before = {moved.operator.email}
    assert set(users["members"]) - here_before == set(moved.holdings.licensed)
    assert set(users["annotators"]) - here_before == set(moved.holdings.unlicensed)
    for email, own, others, private in [(LONER, 0, 0, 1), (READER, 0, 1, 0), (OWNER, 3, 0, 1)]:
        listed = await moved.user(email).legacy.json("apiListWorkspaces.php")
        assert (len(listed["own"]), len(listed["others"])) == (own, others)
        assert listed["hasprivate"] == private


async def test_the_source_gets_only_reads(moved):
    scripts = {call.script for call in moved.vendor.calls}
    assert {"listFolders.php", "listDocuments.php"} <= scripts <= READS


async def test_nobody_is_mailed(moved):
    assert [row for row in await moved.server.snapshot() if row[0] == "mail"] == []


@pytest.mark.parametrize(
    ("email", "seen"),
    [(OWNER, {1, 4, 5, 8, 60000}), (EDITOR, {1, 5, 60000}), (READER, {1, 3, 4, 5, 8, 60000})],
)
async def test_notes_are_as_private_as_they_were(moved, email, seen):
    notes = workspace_of(moved.user(email), MAIN) / "documents" / typed(REPORT) / "notes"
    assert set(await notes.ids()) == seen


@pytest.mark.parametrize(
    ("email", "words", "found"),
    [
        (READER, "lodz", [DEEP]),
        (READER, "grosse", [PAPERS]),
        (READER, "annual resume", [REPORT]),
        (OWNER, "zeppelin", [REPORT]),
        (READER, "marzipan", [REPORT]),
        (OWNER, "marzipan", []),
        (ADMIN, "diary", []),
    ],
)
async def test_search_finds_it(moved, email, words, found):
    ids = await Resource(moved.user(email).api, "/search").ids(q=words)
    assert ids == [typed(each) for each in found]


async def test_filters_and_paths_follow_it(moved):
    folders = workspace_of(moved.user(READER), MAIN) / "folders"
    assert await folders.ids(name="LODZ") == [typed(DEEP)]
    path = (await (folders / typed(DEEP) / "path").read())["items"]
    assert [each["id"] for each in path] == [typed(each) for each in (PAPERS, DRAFTS, DEEP)]


async def test_its_files_count_as_storage(moved):
    size = sum(len(each.content) for each in moved.holdings.workspace(MAIN).documents)
    storage = await (workspace_of(moved.user(OWNER), MAIN) / "storage").read()
    assert storage["usage"]["total_bytes"] == size


async def test_the_page_shows_it(moved):
    visitor = await sign_in(moved.server, moved.user("student53@example.org"))
    assert tiles(await visitor.read(f"/annotate/php/documents.php?ws={CROWDED}")) == ["Term"]
