"""The checks that the race and crash tests rely on do notice damage."""

from tests.resilience.invariants import BREACHES, breaches
from tests.support.typed import body, one_of_everything, workspace_of


async def test_each_kind_of_damage_is_found(make_server):
    server = await make_server()
    owner = await server.user()
    ids = await one_of_everything(owner)
    folders = workspace_of(owner, ids["workspace_id"]) / "folders"
    child = await folders.create(name="Child", parent_id=ids["folder_id"])
    shares = workspace_of(owner, ids["workspace_id"]) / "shares"
    await shares.create(folder_id=child["id"], group_id=ids["group_id"], role_id=1)
    documents = workspace_of(owner, ids["workspace_id"]) / "documents"
    replaced = documents / ids["document_id"] / "file"
    body(await owner.api.put(replaced.path, files={"file": ("new.txt", b"new")}))
    body(await (folders / (await folders.create(name="Old"))["id"] / "trash").post())
    assert await breaches(server) == {}

    await server.sql("UPDATE folders SET parent_id = $1 WHERE id <> $1", child["id"])
    await server.sql("DELETE FROM workspace_settings")
    await server.sql("DELETE FROM events WHERE type LIKE 'document.%'")
    await server.sql("DELETE FROM members WHERE id = 2")
    await server.sql("UPDATE shares SET kind = 'document'")
    await server.sql("UPDATE workspaces SET divided_since = NULL")
    await server.sql("UPDATE trash SET item_id = item_id || 'x'")
    await server.sql("UPDATE folders SET trashed_with = id WHERE id = $1", child["id"])
    [(key,)] = await server.sql("SELECT min(file_key) FROM file_versions")
    (earlier := server.settings.data_dir / "files" / key).write_bytes(b"other")
    earlier.with_name("stray").write_bytes(b"")
    assert len(await breaches(server)) == len(BREACHES) + 2
