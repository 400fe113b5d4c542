from annotate_ws.core.access.permissions import Access, Action
from annotate_ws.core.access.scope import ENTER, reading
from annotate_ws.core.access.view import View
from annotate_ws.core.auth.caller import Caller, Credential
from annotate_ws.core.context import Context
from annotate_ws.kit.paging import PageQuery, decode_cursor, encode_cursor
from annotate_ws.resources.queries.explain import repository, targets
from annotate_ws.resources.queries.explain.decisions import decisions, more_decisions
from annotate_ws.resources.queries.explain.schemas import Grant, GrantPage, HeldShare, Via
from annotate_ws.resources.queries.explain.targets import Target
from annotate_ws.resources.spaces.roles import repository as roles


async def own_grant(
    ctx: Context, workspace_id: int, *, folder_id: str = "", document_id: str = ""
) -> Grant:
    action = ENTER if folder_id or document_id else Action.VIEW_WORKSPACE
    async with reading(ctx, workspace_id, action) as read:
        target = await targets.find(read, folder_id, document_id)
        role_id = read.access.snapshot.role_id
        role = None if role_id is None else await roles.get(read.db, workspace_id, role_id)
    return _grant(target.view, role.name if role else None, target)


async def grants(
    ctx: Context, workspace_id: int, query: PageQuery, *, folder_id: str = "", document_id: str = ""
) -> GrantPage:
    found: list[tuple[Grant, str]] = []
    async with reading(ctx, workspace_id, Action.EXPLAIN_ACCESS) as read:
        db, own_snapshot = read.db, read.access.snapshot
        target = await targets.find(read, folder_id, document_id)
        above = target.ids_on_paths() if target.item else None
        above_and_inside = target.ids_on_paths(target.checked_on_delete)
        after = decode_cursor(query.cursor, int, int) if query.cursor else [0, 0]
        while len(found) < query.rows:
            candidates = await repository.candidates(db, own_snapshot, above, after, query.rows)
            held = await repository.grants_of(db, own_snapshot, candidates, above_and_inside)
            for identity, snapshot, role_name in candidates:
                after = [snapshot.workspace_id, identity.id]
                access = Access(Caller(identity, identity, Credential("")), snapshot)
                view = target.view.for_caller(
                    access, held[identity.id] if snapshot.holds_shares else []
                )
                if _sees(view, target):
                    found.append((_grant(view, role_name, target), encode_cursor(*after)))
            if len(candidates) < query.rows:
                break
    cursor = found[query.limit - 1][1] if len(found) > query.limit else None
    return GrantPage(items=[grant for grant, _ in found[: query.limit]], next_cursor=cursor)


def _sees(view: View, target: Target) -> bool:
    enters = not view.access.is_outsider and view.access.allows(ENTER)
    return enters and (target.item is None or view.sees(target.item))


def _grant(view: View, role_name: str | None, target: Target) -> Grant:
    access, snapshot = view.access, view.access.snapshot
    return Grant(
        user=access.caller.actor.email,
        workspace_id=snapshot.workspace_id,
        through_mirror=snapshot.master_id is not None,
        via=_via(access),
        role_id=snapshot.role_id,
        role_name=role_name,
        decisions=decisions(view, target),
        more_decisions=more_decisions(view, target),
        guest=access.is_guest,
        shares=[
            HeldShare(id=grant.share_id, **grant._asdict())
            for grant in view.rights(target.item).grants
        ],
    )


def _via(access: Access) -> Via:
    actor = access.caller.actor
    if not access.oversees:
        return "role"
    if actor.id == access.snapshot.owner_id:
        return "owner"
    return "server_admin" if actor.is_server_admin else "account_admin"
