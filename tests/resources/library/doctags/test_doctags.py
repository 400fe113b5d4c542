from tests.support.typed import invalid_fields, refusal, workspace_of


async def test_create_update_and_delete(owner, ws):
    doctags = workspace_of(owner, ws) / "doctags"
    made = await doctags.create(name="Urgent")
    assert made == {"id": 1, "name": "Urgent", "color": "#cccccc", "version": 1}
    assert await (doctags / 1).update(color="red") == made | {"color": "red", "version": 2}
    assert invalid_fields(await (doctags / 1).patch(color="red; top: 0")) == ["color"]
    await (doctags / 1).remove()
    assert refusal(await (doctags / 1).get()) == (404, "doctag_not_found")
    assert (await doctags.create(name="Urgent"))["id"] == 2
