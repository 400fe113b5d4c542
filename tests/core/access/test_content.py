"""Seeing and changing one's own folders and documents, and other people's."""

import pytest

from tests.core.access.forms import Php, Typed
from tests.core.access.stage import Stage

OWN_ONLY = ["accessws", "viewown", "upload"]
SEES_ALL = ["accessws", "viewall", "upload"]


async def parents_seen(stage: Stage) -> dict[str, str | None]:
    """Every folder and document that the actor sees, with the parent that it shows."""
    if stage.api == "typed":
        api, path = stage.actor.api, f"/workspaces/{stage.ws}"
        folders = (await api.get(f"{path}/folders")).json()["items"]
        assert (await api.get(f"{path}/tree")).json()["folders"] == folders
        documents = (await api.get(f"{path}/documents")).json()["items"]
        return {each["id"]: each["parent_id"] for each in folders} | {
            each["id"]: each["folder_id"] for each in documents
        }
    legacy = stage.actor.legacy
    found = await legacy.folders(stage.ws) | {
        "{date}/{code}".format_map(each): each for each in await legacy.documents(stage.ws)
    }
    return {
        key.replace("/", "_"): each["parentid"].replace("/", "_") or None
        for key, each in found.items()
    }


def deletion(folder: str) -> tuple[Typed, Php]:
    return Typed("DELETE", f"/folders/{folder}"), Php("apiDeleteFolder.php", f=folder)


async def test_the_view_flags_decide_what_is_listed_and_where(stage: Stage) -> None:
    await stage.grant(SEES_ALL)
    theirs = await stage.folder(stage.owner)
    mine = await stage.folder(stage.actor, theirs)
    loose = await stage.document(stage.actor, theirs)
    filed = await stage.document(stage.actor, mine)
    guest = await stage.document(stage.owner, mine)

    everything = {theirs: None, mine: theirs, loose: theirs, filed: mine, guest: mine}
    assert await parents_seen(stage) == everything
    await stage.grant(OWN_ONLY)
    assert await parents_seen(stage) == {mine: None, loose: None, filed: mine}
    await stage.grant(["accessws", "upload"])
    assert await parents_seen(stage) == {}


async def test_a_hidden_folder_cannot_be_used_whatever_the_other_flags(stage: Stage) -> None:
    await stage.grant([*OWN_ONLY, "editfiles", "purge"])
    hidden, mine = await stage.folder(stage.owner), await stage.folder(stage.actor)
    for forms in (
        deletion(hidden),
        (Typed("PATCH", f"/folders/{hidden}", name="New"),
         Php("apiRenameFolder.php", f=hidden, n="New")),
        (Typed("POST", "/folders", name="New", parent_id=hidden),
         Php("apiCreateFolder.php", n="New", p=hidden)),
        (Typed("POST", f"/folders/{mine}/move", parent_id=hidden),
         Php("apiMoveFolder.php", f=mine, p=hidden)),
        (Typed("GET", f"/documents?folder_id={hidden}"), Php("listDocuments.php", p=hidden)),
    ):  # fmt: skip
        assert await stage.refusal(stage.actor, *forms) == "not_found"


@pytest.mark.parametrize("make", [Stage.folder, Stage.document])
async def test_deleting_ones_folder_around_anothers_content_needs_purge(stage: Stage, make) -> None:
    await stage.grant(SEES_ALL)
    mine = await stage.folder(stage.actor)
    await make(stage, stage.owner, await stage.folder(stage.actor, mine))

    for flags in (SEES_ALL, OWN_ONLY):
        await stage.grant([*flags, "editfiles"])
        assert await stage.refusal(stage.actor, *deletion(mine)) == "missing_flag"
    await stage.grant([*SEES_ALL, "purge"])
    assert await stage.allowed(stage.actor, *deletion(mine))
    assert await parents_seen(stage) == {}


async def test_content_moved_into_ones_folder_stays_its_owners(stage: Stage) -> None:
    await stage.grant([*SEES_ALL, "editfiles"])
    mine, theirs = await stage.folder(stage.actor), await stage.folder(stage.owner)
    move = Typed("POST", f"/folders/{theirs}/move", parent_id=mine)
    assert await stage.allowed(stage.actor, move, Php("apiMoveFolder.php", f=theirs, p=mine))

    await stage.grant(SEES_ALL)
    rename = Typed("PATCH", f"/folders/{theirs}", name="New")
    for forms in (
        (rename, Php("apiRenameFolder.php", f=theirs, n="New")),
        deletion(theirs),
        deletion(mine),
    ):
        assert await stage.refusal(stage.actor, *forms) == "missing_flag"


@pytest.mark.parametrize("api", ["typed"])
async def test_adminws_does_not_include_downloading(stage: Stage) -> None:
    await stage.grant(["adminws"])
    path = f"/workspaces/{stage.ws}/documents/{await stage.document(stage.owner)}/file"
    assert (await stage.actor.api.get(path)).json()["code"] == "missing_flag"
