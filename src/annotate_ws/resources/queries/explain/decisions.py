"""Explaining each action's outcome, by asking the same `View` and `Access` that enforce it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from annotate_ws.core.access.flags import content_flags
from annotate_ws.core.access.items import Item, is_restricted
from annotate_ws.core.access.permissions import (
    NOBODY,
    RULES,
    Access,
    Action,
)
from annotate_ws.core.access.view import INHERITANCE_BREAK, AncestorPath, View
from annotate_ws.kit.errors import Refusal
from annotate_ws.resources.queries.explain import schemas
from annotate_ws.resources.queries.explain.schemas import Decision, OpenDecision
from annotate_ws.resources.queries.explain.targets import Target

_ABOUT_CONTENT = {Action.VIEW_CONTENT, Action.DOWNLOAD, Action.ENTER} | {
    action for action, rule in RULES.items() if rule.content
}


class _Question(NamedTuple):
    """One permission check: an action at an ancestor path, on something with this owner."""

    action: Action
    ancestor_path: AncestorPath
    owner_id: int | None = None
    # The check is about an item inside the target folder, not the folder itself.
    by_contents: bool = False


def decisions(view: View, target: Target) -> list[Decision]:
    return [
        Decision(action=schemas.Action(action), **_answer(view, target, question))
        for action in target.actions
        for question in _questions(view, target, action)
    ]


def more_decisions(view: View, target: Target) -> list[OpenDecision]:
    asked = {str(each): next(_questions(view, target, each)) for each in target.more_actions}
    if target.item:
        asked["move"] = _deciding_question(
            view, Action.CHANGE_CONTENT, target.item, target.checked_on_move
        )
    return [OpenDecision(action=name, **_answer(view, target, asked[name])) for name in asked]


def _questions(view: View, target: Target, action: Action) -> Iterator[_Question]:
    """Yields one check, or two (own and others') if ownership matters and no owner is known."""
    item = target.item
    ancestor_path = view.ancestor_path(item) if item else ()
    if RULES[action].own_flag is None:
        yield _Question(action, ancestor_path)
    elif item is None or action is Action.CHANGE_NOTE:
        yield _Question(action, ancestor_path, view.access.caller.actor.id)
        yield _Question(action, ancestor_path, NOBODY)
    else:
        contents = target.checked_on_delete if action is Action.DELETE_CONTENT else ()
        yield _deciding_question(view, action, item, contents)


def _deciding_question(
    view: View, action: Action, item: Item, contents: Sequence[Item]
) -> _Question:
    """Returns the check that decides an action on an item and its contents.

    That is the first one refused or, if none is, the first on someone else's item, or else the
    check on the item itself.
    """
    asked = []
    for checked in (item, *contents):
        question = _Question(
            action, view.ancestor_path(checked), checked["owner_id"], checked is not item
        )
        if not view.rights_at(question.ancestor_path).allows(action, question.owner_id):
            return question
        asked.append(question)
    return max(asked, key=lambda each: each.owner_id != view.access.caller.actor.id)


def _answer(view: View, target: Target, question: _Question) -> dict[str, Any]:
    action, ancestor_path, owner_id, by_contents = question
    rights = view.rights_at(ancestor_path)
    refusal, flag = _refusal(view, target, question), rights.flag_needed(action, owner_id)
    is_own = owner_id == rights.caller.actor.id
    restricted_by = _restriction_keeping_out(view, ancestor_path, flag) if refusal else None
    return {
        "whose": None if owner_id is None else "own" if is_own else "others",
        "allowed": refusal is None,
        "flag": flag,
        "granted_by": rights.flags.get(flag),
        "code": refusal.code if refusal else None,
        "detail": refusal.message if refusal else None,
        "share_id": _share_giving(rights, action, flag),
        "restricted_folder_id": restricted_by
        if restricted_by in target.visible_restricted_ids
        else None,
        "by_contents": by_contents,
    }


def _refusal(view: View, target: Target, question: _Question) -> Refusal | None:
    action, rights = question.action, view.rights_at(question.ancestor_path)
    if rights.is_guest and action not in _ABOUT_CONTENT:
        return rights.refusal(Action.VIEW_WORKSPACE)
    if action in (Action.ADD_CONTENT, Action.SHARE):
        # The real calls make this check first, before they know which folder or item is meant.
        try:
            view.access.require_somewhere(action)
        except Refusal as early:
            return early
    refusal = rights.refusal(action, question.owner_id, target.doctype, target.controls)
    # Access can always be taken away, so an archive refuses only to lift a restriction.
    withdraws = action is Action.RESTRICT and not (target.item and is_restricted(target.item))
    return None if withdraws and refusal and refusal.code == "workspace_archived" else refusal


def _share_giving(rights: Access, action: Action, flag: str) -> int | None:
    """Returns the id of the nearest share that allows the action, or None if the role does."""
    if rights.by_role(flag):
        return None
    giving = [each for each in rights.grants if flag in content_flags(each.role_flags)]
    if not giving and action is Action.VIEW_CONTENT and rights.is_shared_directly:
        return rights.grants[0].share_id
    return giving[0].share_id if giving else None


def _restriction_keeping_out(view: View, ancestor_path: AncestorPath, flag: str) -> str | None:
    """Returns the nearest restricted folder's id, if only restrictions withhold the flag."""
    rights, unrestricted_path = (
        view.rights_at(ancestor_path),
        tuple(step for step in ancestor_path if step != INHERITANCE_BREAK),
    )
    kept_out = flag not in rights.flags and flag in view.rights_at(unrestricted_path).flags
    return rights.restricted_by if kept_out else None
