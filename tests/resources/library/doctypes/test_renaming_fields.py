import pytest

from tests.support.typed import body, invalid_fields, refusal, workspace_of


def field(name, renamed_from=None, type="number"):
    return {"name": name, "type": type} | ({"renamed_from": renamed_from} if renamed_from else {})


@pytest.fixture
async def place(owner, ws):
    """Doctypes 1 and 2 both have the fields `a` and `b`."""
    place = workspace_of(owner, ws)
    for name in ("Invoice", "Order"):
        await (place / "doctypes").create(name=name, custom_fields=[field("a"), field("b")])
    return place


async def filled(place, doctype_id=1, **fields):
    document = place / "documents" / body(await (place / "documents").upload(), 201)["id"]
    await document.update(doctype_id=doctype_id, fields=fields)
    return document


@pytest.mark.parametrize("api", ["typed", "legacy"])
async def test_values_follow_their_field_with_an_event_for_each_document(owner, ws, place, api):
    changed = [await filled(place, a=1, b=2), await filled(place, a=3)]
    untouched = [await filled(place, b=4), await filled(place, 2, a=5)]
    before = [await each.read() for each in untouched]
    cursor = (await (place / "tree").read())["cursor"]
    if api == "typed":
        await (place / "doctypes" / 1).update(custom_fields=[field("sum", "a"), field("b")])
    else:
        fields = [field("sum") | {"renamedFrom": "a"}, field("b")]
        await owner.legacy.update_setting(ws, "doctypes", {"id": 1, "customFields": fields})

    after = [await each.read() for each in changed]
    assert [each["fields"] for each in after] == [{"sum": 1, "b": 2}, {"sum": 3}]
    assert [await each.read() for each in untouched] == before
    assert (await owner.legacy.details(ws))["doctypes"][0]["customFields"][0] == field("sum")
    first, *rest = (await (place / "events").read(cursor=cursor))["items"]
    assert [each["type"] for each in (first, *rest)] == ["doctype.updated"] + 2 * [
        "document.updated"
    ]
    assert all(each in [event["document"] for event in rest] for each in after)


@pytest.mark.parametrize(
    ("fields", "values"),
    [
        ([field("a", "b"), field("b", "a")], {"a": 2, "b": 1}),
        ([field("b", "a"), field("c", "b")], {"b": 1, "c": 2}),
        ([field("a", type="text"), field("b"), field("c", "a")], {"b": 2, "c": 1}),
        ([field("a", "a"), field("b")], {"a": 1, "b": 2}),
    ],
)
async def test_names_can_be_swapped_and_used_again(place, fields, values):
    document = await filled(place, a=1, b=2)
    await (place / "doctypes" / 1).update(custom_fields=fields)
    assert (await document.read())["fields"] == values


async def test_a_renaming_that_would_lose_values_or_names_no_field_is_refused(server, place):
    await filled(place, a=1, b=2)
    doctype = place / "doctypes" / 1
    async with server.unchanged():
        for fields in ([field("b", "a")], [field("c", "a", "text"), field("b")]):
            assert refusal(await doctype.patch(custom_fields=fields)) == (409, "field_in_use")
        for reply in (
            await doctype.patch(custom_fields=[field("a"), field("c", "missing"), field("b")]),
            await doctype.patch(custom_fields=[field("c", "a"), field("d", "a"), field("b")]),
            await (place / "doctypes").post(
                name="New", custom_fields=[field("a"), field("c", "b")]
            ),
        ):
            assert invalid_fields(reply) == ["custom_fields.1.renamed_from"]
