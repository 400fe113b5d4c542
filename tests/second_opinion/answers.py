"""What the service lets each reader do, found by doing it. Its explanations are not asked."""

from tests.second_opinion.openfga import Question
from tests.second_opinion.trees import PARENT_FIELD, PEOPLE, Item, Tree
from tests.support.typed import Resource, body, workspace_of

PAGE = 2
REFUSED = (403, 404)


async def answers_in(tree: Tree) -> dict[Question, bool]:
    answers = {}
    for name in PEOPLE:
        place = workspace_of(tree.people[name], tree.master_id)
        for relation, ids in (await _tried(place, tree.items)).items():
            answers |= _each(tree, name, relation, "item", ids)
    for name in tree.mirror_readers:
        allowed = await _tried(workspace_of(tree.people[name], tree.mirror_id), tree.items)
        assert not allowed.pop("can_edit"), f"{name} edited through a mirror"
        for relation, ids in allowed.items():
            answers |= _each(tree, name, relation, "reflection", ids)
    return answers


def _each(tree: Tree, name: str, relation: str, type_: str, ids: set[str]) -> dict[Question, bool]:
    return {
        Question(f"user:{name}", relation, f"{type_}:{item.name}"): item.id in ids
        for item in tree.items
    }


async def _tried(place: Resource, items: list[Item]) -> dict[str, set[str]]:
    """The ids that stand in each relation to one reader. Every way of viewing must agree."""
    parents, editable = {}, set()
    for item in items:
        one = place / item.kind / item.id
        if (response := await one.get()).status_code not in REFUSED:
            parents[item.id] = body(response)[PARENT_FIELD[item.kind]]
        if (response := await one.patch(name=item.name)).status_code not in REFUSED:
            editable.add(body(response)["id"])

    seen = {
        kind: {
            item.id: parents[item.id] for item in items if item.kind == kind and item.id in parents
        }
        for kind in PARENT_FIELD
    }
    if not parents and (await (place / "folders").get()).status_code in REFUSED:
        for route in ("documents", "tree"):
            assert (await (place / route).get()).status_code in REFUSED
    else:
        await _check_lists(place, seen)
    for item in items:
        if item.id in parents:
            shown = item.parent.id if item.parent and item.parent.id in parents else None
            assert parents[item.id] == shown, f"{item.name} is at the top if its parent is hidden"
    return {"can_view": set(parents), "can_edit": editable}


async def _check_lists(place: Resource, seen: dict[str, dict[str, str | None]]) -> None:
    """`seen` has what single gets gave: for each kind, the parent of each id."""
    folders = (await (place / "tree").read())["folders"]
    assert {folder["id"]: folder["parent_id"] for folder in folders} == seen["folders"]
    for kind, parents in seen.items():
        assert sorted(await (place / kind).ids(limit=PAGE)) == sorted(parents), f"all {kind}"
        for parent in (None, *seen["folders"]):
            listed = await (place / kind).ids(limit=PAGE, **{PARENT_FIELD[kind]: parent or "top"})
            children = [item_id for item_id in parents if parents[item_id] == parent]
            assert sorted(listed) == sorted(children), f"{kind} in {parent or 'top'}"
