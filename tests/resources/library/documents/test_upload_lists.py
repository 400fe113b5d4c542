"""The ways in which clients write a list into an upload's form."""

import pytest

from tests.support.typed import body, invalid_fields, workspace_of


@pytest.fixture
def upload(owner, ws):
    async def send(names, values):
        parts = [(name, (None, value)) for name, value in zip(names, values, strict=True)]
        path = (workspace_of(owner, ws) / "documents").path
        return await owner.api.post(path, files=[("file", ("a.txt", b"text")), *parts])

    return send


@pytest.mark.parametrize(
    "names", [["tags", "tags"], ["tags[0]", "tags[1]"], ["tags[]", "tags[]"], ["tags[9]", "tags"]]
)
async def test_each_part_is_one_tag(upload, names):
    assert body(await upload(names, ["z", "a b"]), 201)["tags"] == ["z", "a b"]


@pytest.mark.parametrize("name", ["tags[a]", "tags[0][0]", "tags[-1]", "name[0]", "other[0]"])
async def test_any_other_brackets_are_refused(server, upload, name):
    async with server.unchanged():
        assert invalid_fields(await upload([name], ["a"])) == ["?"]
