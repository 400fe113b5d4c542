from tests.support.typed import invalid_fields, refusal, workspace_of

TOTAL = {"name": "total", "type": "number"}


async def test_create_update_and_delete(owner, ws):
    doctypes = workspace_of(owner, ws) / "doctypes"
    made = await doctypes.create(name="Invoice", custom_fields=[TOTAL], extra={"a": 1})
    assert made["custom_fields"] == [TOTAL | {"extra": {}}]
    changed = await (doctypes / 1).update(download=False, extra={"b": 2})
    assert changed == made | {"download": False, "extra": {"a": 1, "b": 2}, "version": 2}
    await (doctypes / 1).remove()
    assert refusal(await (doctypes / 1).get()) == (404, "doctype_not_found")


async def test_custom_fields_need_distinct_names_and_known_types(owner, ws):
    doctypes = workspace_of(owner, ws) / "doctypes"
    twice = await doctypes.post(name="Invoice", custom_fields=[TOTAL, TOTAL])
    assert invalid_fields(twice) == ["custom_fields"]
    unknown = await doctypes.post(name="Invoice", custom_fields=[TOTAL | {"type": "money"}])
    assert invalid_fields(unknown) == ["custom_fields.0.type"]
