from tests.support.typed import workspace_of

DEFAULTS = {"note_style": "box", "thumb_size": "m", "to_options": "svug", "extra": {}, "version": 1}


async def test_an_update_changes_only_what_it_names(owner, ws):
    settings = workspace_of(owner, ws) / "settings"
    assert await settings.read() == DEFAULTS
    await settings.update(thumb_size="l")
    assert await settings.read() == DEFAULTS | {"thumb_size": "l", "version": 2}


async def test_extra_keys_merge_and_null_removes_one(owner, ws):
    settings = workspace_of(owner, ws) / "settings"
    await settings.update(extra={"kept": [1], "dropped": 2})
    changed = await settings.update(extra={"dropped": None, "added": False})
    assert changed["extra"] == {"kept": [1], "added": False}
