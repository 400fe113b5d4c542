"""Go's and Java's generated clients send `null` for a body that they were not given."""

import pytest

from tests.support.typed import body, refusal, workspace_of

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize("null", ["null", "null\n"])
async def test_null_stands_for_an_optional_body_and_for_no_other(owner, ws, null):
    place = workspace_of(owner, ws)
    folder_id = (await (place / "folders").create(name="Mislaid"))["id"]
    folder = place / "folders" / folder_id
    change = await owner.api.patch(folder.path, content=null, headers=JSON)
    assert refusal(change) == (422, "invalid_input")

    body(await owner.api.post(f"{folder.path}/trash"))
    restore = f"{place.path}/trash/{folder_id}/restore"
    body(await owner.api.post(restore, content=null, headers=JSON))
    assert (await folder.read())["name"] == "Mislaid"
