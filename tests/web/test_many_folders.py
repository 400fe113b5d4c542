"""The page stays small, and every folder within reach, however many there are."""

import pytest

from annotate_ws.web import links
from annotate_ws.web.browse import FOLDERS_PER_PAGE
from tests.web.visitor import next_page, tiles

DEPTH, COUNT = 250, 10_000
MAX_PAGE_BYTES = 32_000

# The first folders form one chain; the rest lie beside its root, at the top level.
_FILL = """
    INSERT INTO folders (
        workspace_id, id, parent_id, parent_owner_id, name, folded_name, natural_key,
        owner_id, owner
    )
    SELECT id, format('2020-01-01_%sx%s', id, n),
           CASE WHEN n BETWEEN 2 AND $2 THEN format('2020-01-01_%sx%s', id, n - 1) END,
           CASE WHEN n BETWEEN 2 AND $2 THEN owner_id END,
           'Folder ' || to_char(n, 'FM00000'), 'folder ' || to_char(n, 'FM00000'),
           'folder ' || to_char(n, 'FM00000'), owner_id, owner
    FROM workspaces, generate_series(1, $3) n WHERE id = $1
"""


@pytest.fixture
async def folder_id(server, ws):
    await server.sql(_FILL, int(ws), DEPTH, COUNT)
    return lambda number: f"2020-01-01_{ws}x{number}"


async def test_pages_stay_small_and_show_the_open_folder(visitor, ws, folder_id):
    for number in (DEPTH, COUNT):
        page = await visitor.read(links.browse(ws, folder_id(number)))
        assert f'title="Folder {number:05}" aria-current' in page
        assert len(page) < MAX_PAGE_BYTES
    for url in (links.browse(ws), links.within(ws, "folders", folder_id(DEPTH), "move")):
        first = await visitor.read(url)
        assert len(first) < MAX_PAGE_BYTES
        second = await visitor.read(next_page(first))
        assert len(set(tiles(first) + tiles(second))) == 2 * FOLDERS_PER_PAGE


async def test_a_search_finds_any_folder_and_says_where_it_is(visitor, ws, folder_id):
    picker = links.within(ws, "folders", folder_id(COUNT), "move", q="folder 00250")
    for url in (links.browse(ws, q="folder 00250"), picker):
        page = await visitor.read(url)
        assert tiles(page) == ["Folder 00250"]
        assert "in Folder 00249" in page
