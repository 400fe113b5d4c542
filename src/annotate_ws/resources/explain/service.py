"""Every answer here comes from `Access`, the object that enforces it."""

from dataclasses import dataclass, field

from annotate_ws.core.access.permissions import NOBODY, RULES, Access, Action
from annotate_ws.core.access.scope import Read, reading
from annotate_ws.core.auth.caller import Caller, Credential
from annotate_ws.core.context import Context
from annotate_ws.kit.paging import PageQuery, decode_cursor, encode_cursor
from annotate_ws.resources.doctypes.schemas import Doctype
from annotate_ws.resources.documents import service as documents
from annotate_ws.resources.documents.note_controls import NoteControls
from annotate_ws.resources.explain import repository
from annotate_ws.resources.explain.schemas import Decision, Grant, GrantPage, Via
from annotate_ws.resources.folders import repository as folder_rows
from annotate_ws.resources.folders import service as folders
from annotate_ws.resources.roles import repository as roles
from annotate_ws.storage.db.connection import parse

_ON_CONTENT = (Action.VIEW_CONTENT, Action.CHANGE_CONTENT, Action.DELETE_CONTENT)
_ON_FOLDER = (*_ON_CONTENT, Action.ADD_CONTENT)
_ON_DOCUMENT = (*_ON_CONTENT, Action.DOWNLOAD, Action.ADD_NOTE, Action.CHANGE_NOTE)


@dataclass(frozen=True, slots=True)
class _Target:
    """What the table needs to know of a workspace, folder or document."""

    actions: tuple[Action, ...] = tuple(Action)
    owner_id: int | None = None
    inner_owner_ids: list[int] = field(default_factory=list)
    doctype: Doctype | None = None
    controls: NoteControls | None = None


async def own_grant(
    ctx: Context, workspace_id: int, *, folder_id: str = "", document_id: str = ""
) -> Grant:
    async with reading(ctx, workspace_id) as read:
        target = await _target(read, folder_id, document_id)
        role_id = read.access.standing.role_id
        role = None if role_id is None else await roles.get(read.db, workspace_id, role_id)
    return _grant(read.access, role.name if role else None, target)


async def grants(
    ctx: Context, workspace_id: int, query: PageQuery, *, folder_id: str = "", document_id: str = ""
) -> GrantPage:
    found: list[tuple[Grant, str]] = []
    async with reading(ctx, workspace_id, Action.EXPLAIN_ACCESS) as read:
        target = await _target(read, folder_id, document_id)
        after = decode_cursor(query.cursor, int, int) if query.cursor else [0, 0]
        while len(found) < query.rows:
            candidates = await repository.candidates(read.db, workspace_id, after, query.rows)
            for identity, standing, role_name in candidates:
                after = [standing.workspace_id, identity.id]
                access = Access(Caller(identity, identity, Credential("")), standing)
                if _sees(access, target):
                    found.append((_grant(access, role_name, target), encode_cursor(*after)))
            if len(candidates) < query.rows:
                break
    cursor = found[query.limit - 1][1] if len(found) > query.limit else None
    return GrantPage(items=[grant for grant, _ in found[: query.limit]], next_cursor=cursor)


async def _target(read: Read, folder_id: str, document_id: str) -> _Target:
    if folder_id:
        folder = await folders.find(read, folder_id)
        roots = await folder_rows.roots(read.db, read.access.content_id, folder_id)
        inner = [root["owner_id"] for root in roots]
        return _Target(_ON_FOLDER, folder["owner_id"], inner)
    if document_id:
        document = await documents.find(read, document_id)
        doctype = await documents.doctype_of(read, document)
        controls = parse(NoteControls, document)
        return _Target(_ON_DOCUMENT, document["owner_id"], doctype=doctype, controls=controls)
    return _Target()


def _sees(access: Access, target: _Target) -> bool:
    action = Action.VIEW_WORKSPACE if target.owner_id is None else Action.VIEW_CONTENT
    return not access.is_outsider and access.allows(action, target.owner_id)


def _grant(access: Access, role_name: str | None, target: _Target) -> Grant:
    standing = access.standing
    return Grant(
        user=access.caller.actor.email,
        workspace_id=standing.workspace_id,
        through_mirror=standing.master_id is not None,
        via=_via(access),
        role_id=standing.role_id,
        role_name=role_name,
        decisions=[
            _decision(access, action, owner_id, target)
            for action in target.actions
            for owner_id in _owners_to_ask_about(access, action, target)
        ],
    )


def _via(access: Access) -> Via:
    actor = access.caller.actor
    if not access.oversees:
        return "role"
    if actor.id == access.standing.owner_id:
        return "owner"
    return "server_admin" if actor.is_server_admin else "account_admin"


def _owners_to_ask_about(access: Access, action: Action, target: _Target) -> list[int | None]:
    if RULES[action].own_flag is None:
        return [None]
    if target.owner_id is None or action is Action.CHANGE_NOTE:
        return [access.caller.actor.id, NOBODY]
    if action is Action.DELETE_CONTENT:
        owners = [target.owner_id, *target.inner_owner_ids]
        return [
            next(
                (each for each in owners if not access.allows(action, each)),
                max(owners, key=lambda each: each != access.caller.actor.id),
            )
        ]
    return [target.owner_id]


def _decision(access: Access, action: Action, owner_id: int | None, target: _Target) -> Decision:
    refusal = access.refusal(action, owner_id, target.doctype, target.controls)
    flag = access.flag_needed(action, owner_id)
    is_own = owner_id == access.caller.actor.id
    return Decision(
        action=action,
        whose=None if owner_id is None else "own" if is_own else "others",
        allowed=refusal is None,
        flag=flag,
        granted_by=access.flags.get(flag),
        code=refusal.code if refusal else None,
        detail=refusal.message if refusal else None,
    )
