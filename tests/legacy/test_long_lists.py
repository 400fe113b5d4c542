"""Lists of documents that take several batches, beside the typed API's pages."""

from pathlib import PurePosixPath

import pytest

from annotate_ws.kit.errors import Conflict
from annotate_ws.kit.slices import SLICE
from annotate_ws.legacy import documents
from tests.support.typed import member_with, workspace_of

# Names repeat, so that ties cross the ends of batches.
_MULTIPLY = """
    INSERT INTO documents
    SELECT copy.* FROM documents, generate_series(2, $2) n, jsonb_populate_record(
        documents, jsonb_build_object('id', id || n, 'name', n % 7 || '.pdf')
    ) copy WHERE documents.id = $1
"""


async def fill(server, legacy, ws, count, folder=None):
    """Returns the original of the copies, which sorts after them."""
    last = await legacy.upload(ws, "last.pdf", p=folder)
    await server.sql(_MULTIPLY, f"{last['d']}_{last['c']}", count)
    return last


def entries(listed):
    return [(d["name"], f"{d['date']}_{d['code']}", d["parentid"]) for d in listed]


async def paged(user, ws, **query):
    page = await (workspace_of(user, ws) / "documents").read(limit=1000, **query)
    assert page["next_cursor"] is None
    return [(d["name"], d["id"], (d["folder_id"] or "").replace("_", "/")) for d in page["items"]]


async def test_each_reader_gets_all_that_they_see(server, owner, legacy, ws, outsider):
    opened, closed = [await legacy.create_folder(ws) for _ in range(2)]
    await fill(server, legacy, ws, 3 * SLICE, opened)
    given = await fill(server, legacy, ws, SLICE, closed)
    place = workspace_of(owner, ws)
    await (place / "folders" / closed.replace("/", "_")).update(restricted=True)
    member = await member_with(server, owner, ws, "viewall")
    document_id = f"{given['d']}_{given['c']}"
    await (place / "shares").create(document_id=document_id, email=member.email, role_id=2)
    await legacy.ok("apiInviteToShareFolder.php", f=opened, e=outsider.email)
    await legacy.ok("addNote.php", **given, notetext="Late")

    for user, count in [(owner, 4 * SLICE), (member, 3 * SLICE + 1), (outsider, 3 * SLICE)]:
        listed = entries(await user.legacy.documents(ws))
        assert (len(listed), listed) == (count, await paged(user, ws))
    assert entries(await member.legacy.documents(ws, p="top")) == [("last.pdf", document_id, "")]

    full = await legacy.documents(ws, withmeta=1, withnotes=1)
    assert entries(full) == await paged(owner, ws)
    [marked] = [each for each in full if each["notes"] or each["meta"]["readers"]]
    assert {key: marked[key] for key in ("meta", "notes")} == await legacy.json(
        "listNotes.php", **given
    )
    assert [reader["email"] for reader in marked["meta"]["readers"]] == [member.email]

    await fill(server, outsider.legacy, None, SLICE + 1)
    private = "SELECT id FROM workspaces WHERE private AND owner = $1"
    [(private_id,)] = await server.sql(private, outsider.email)
    both = await paged(outsider, private_id) + await paged(outsider, ws)
    assert entries(await outsider.legacy.documents(None)) == sorted(both)


async def test_a_fault_in_a_later_batch_sends_none_of_the_list(server, legacy, ws, monkeypatch):
    await fill(server, legacy, ws, SLICE + 1)

    def failing_on_the_last(name):
        if name == "last.pdf":
            raise Conflict("too late")
        return "pdf"

    monkeypatch.setattr(documents, "_type_of", failing_on_the_last)
    assert await legacy.err("listDocuments.php", ws=ws) == "too late"
    monkeypatch.undo()
    assert len(await legacy.documents(ws)) == SLICE + 1


async def test_a_kept_list_follows_filters_and_writes(legacy, ws):
    folder = await legacy.create_folder(ws)
    document = await legacy.upload(ws, p=folder)
    for params in ({}, {"p": folder}, {"from": "2000_01"}):
        assert len(await legacy.documents(ws, **params)) == 1
    for params in ({"p": "top"}, {"from": "2999_01"}, {"to": "2000_01"}):
        assert await legacy.documents(ws, **params) == []
    await legacy.ok("apiMoveDocument.php", **document, p="")
    assert len(await legacy.documents(ws, p="top")) == 1


@pytest.mark.parametrize("name", ["a", "a.b.PDF", ".pdf", "a.", "a.b/c", "a/.b", "a.b/", "a.b/."])
def test_a_type_is_the_suffix_of_a_path(name):
    assert documents._type_of(name) == PurePosixPath(name).suffix.removeprefix(".").lower()
