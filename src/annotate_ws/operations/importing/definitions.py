"""Turning a workspace's details into rows, validated like any other input.

The details are its info, settings, roles, members, groups, doctypes and doctags.
"""

import json
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from annotate_ws.core.access.flags import ALL_FLAGS
from annotate_ws.http.transport.json import parse_json
from annotate_ws.legacy import shapes, values
from annotate_ws.legacy.accounts import PROFILE
from annotate_ws.legacy.params import build, read
from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.schemas import Findings, Json, ListedWorkspace, Plan
from annotate_ws.resources.identity.accounts.schemas import AccountCreate, default_sig
from annotate_ws.resources.library.doctags.schemas import DoctagCreate
from annotate_ws.resources.library.doctypes.schemas import DoctypeCreate
from annotate_ws.resources.spaces.groups.schemas import GroupCreate
from annotate_ws.resources.spaces.roles.schemas import ADMIN_ROLE_ID, RoleCreate
from annotate_ws.resources.spaces.roles.service import DEFAULT_ROLES

_KNOWN = {
    "details": "info users usercount groups roles doctypes doctags settings",
    "info": "id title about created owner archived mirror",
    "users": "id email firstname lastname roleid sig",
    "groups": "id name members",
    "roles": " ".join(("id", "name", *ALL_FLAGS)),
    "doctags": "id tag name color",
}


def add(plan: Plan, listed: ListedWorkspace, details: Json | None) -> None:
    plan.workspace = {"id": listed.id, "owner": listed.owner, "private": listed.private}
    if details is None:
        _add_private_defaults(plan)
        return
    findings = plan.findings
    _lose_other_keys(findings, "details", details)
    with findings.checking("info"):
        plan.workspace |= _info(findings, details["info"])
    with findings.checking("settings"):
        plan.settings = shapes.read_settings(storable(php.mapping(details.get("settings")))).given()
    plan.roles = _rows(findings, details, "roles", _role)
    plan.members = _rows(findings, details, "users", _member)
    plan.groups = _rows(findings, details, "groups", _group)
    plan.doctypes = _rows(findings, details, "doctypes", _doctype)
    plan.doctags = _rows(findings, details, "doctags", _doctag)
    plan.group_members = [
        {"group_id": group["id"], "member_id": member_id}
        for group in plan.groups
        for member_id in group.pop("member_ids")
    ]
    with findings.checking("users"):
        if values.number(details.get("usercount", 0)) > len(php.array(details["users"])):
            raise ValueError("the list is shorter than usercount, even with listall=1")
    if not findings.faults:
        _make_owner_admin(plan)
        _check_references(plan)


def storable(value: Json) -> Any:
    """Check JSON that is stored unchanged by the same rules as a request's body, and return it."""
    return parse_json(json.dumps(value), "it")


def time_or(findings: Findings, kind: str, reply: Json, key: str, default: datetime) -> datetime:
    try:
        return php.timestamp(reply[key]) if reply.get(key) else default
    except ValueError:
        findings.lose_key(kind, key, "is not a time that can be read")
        return default


def _lose_other_keys(findings: Findings, kind: str, reply: Json) -> None:
    if kind == "roles" and not reply.keys() & {"accessws", "adminws"}:
        findings.losses[f"entry for role {reply.get('id')}, which does not state accessws"] += 1
    if kind in _KNOWN:
        findings.lose_other_keys(kind, reply, frozenset(_KNOWN[kind].split()))


def _info(findings: Findings, info: Json) -> Json:
    _lose_other_keys(findings, "info", info)
    given = shapes.read_info(info).given()
    return given | {
        "name": given["name"],
        "created_at": time_or(findings, "info", info, "created", datetime.now(UTC)),
        "master_id": read("mirror", values.number, info.get("mirror") or 0) or None,
    }


def _rows(
    findings: Findings, details: Json, kind: str, row_of: Callable[[Json], Json]
) -> list[Json]:
    rows = []
    with findings.checking(kind):
        for each in php.objects(details.get(kind)):
            with findings.checking(f"{kind} {each.get('id')}"):
                _lose_other_keys(findings, kind, each)
                rows.append(row_of(each) | {"id": read("id", php.importable_id, each["id"])})
    _refuse_repeats(findings, kind, [row["id"] for row in rows])
    return rows


def _refuse_repeats(findings: Findings, kind: str, keys: list[object]) -> None:
    repeated = (key for key, count in Counter(keys).items() if count > 1)
    findings.faults += (f"{kind}: {key} is listed twice" for key in repeated)


def _role(reply: Json) -> Json:
    role = shapes.read_role(RoleCreate, reply)
    return {"name": role.name, "flags": role.flags.names()}


def _member(reply: Json) -> Json:
    person = build(AccountCreate, PROFILE, reply, email=values.text(reply["email"]))
    role_id = read("roleid", values.number, reply["roleid"])
    return person.model_dump(exclude={"licensed"}) | {"role_id": role_id}


def _group(reply: Json) -> Json:
    members = reply.get("members") or []
    return shapes.read_group(GroupCreate, reply | {"members": members}).model_dump()


def _doctype(reply: Json) -> Json:
    fields = php.array(reply.get("customFields"))
    return shapes.read_doctype(
        DoctypeCreate, storable(reply | {"customFields": fields})
    ).model_dump()


def _doctag(reply: Json) -> Json:
    return shapes.read_doctag(DoctagCreate, reply).model_dump()


def _add_private_defaults(plan: Plan) -> None:
    """Plan a default private workspace, for one whose details the source does not give."""
    plan.workspace["name"] = "Private"
    plan.roles = [
        {"id": role_id, "name": name, "flags": list(flags)}
        for role_id, (name, flags) in enumerate(DEFAULT_ROLES.items())
    ]
    plan.members = [_as_member(plan.workspace["owner"], 1)]


def _as_member(owner: str, member_id: int) -> Json:
    names = {"first_name": "", "last_name": "", "sig": default_sig(owner)}
    return {"id": member_id, "email": owner, "role_id": ADMIN_ROLE_ID, **names}


def _make_owner_admin(plan: Plan) -> None:
    """Make the owner a member in role 0 and give that role every flag, as this server requires."""
    owner, findings = plan.workspace["owner"], plan.findings
    admin = next((role for role in plan.roles if role["id"] == ADMIN_ROLE_ID), None)
    admins = {each["email"] for each in plan.members if each["role_id"] == ADMIN_ROLE_ID}
    if admins - {owner} and not (admin and "adminws" in admin["flags"]):
        findings.faults.append("roles 0: lacks adminws, which its members would gain here")
    if admin is None:
        plan.roles.append({"id": ADMIN_ROLE_ID, "name": "Admin", "flags": list(ALL_FLAGS)})
        findings.losses["it has no role 0, and gets one"] += 1
    elif len(admin["flags"]) < len(ALL_FLAGS):
        admin["flags"] = list(ALL_FLAGS)
        findings.losses["role 0 lacks flags, and gets them all"] += 1
    if owner not in admins:
        findings.losses["its owner is not a member in role 0, and becomes one"] += 1
        if member := next((each for each in plan.members if each["email"] == owner), None):
            member["role_id"] = ADMIN_ROLE_ID
        else:
            last = max((each["id"] for each in plan.members), default=0)
            plan.members.append(_as_member(owner, last + 1))


def _check_references(plan: Plan) -> None:
    faults = plan.findings.faults
    role_ids, member_ids = ({row["id"] for row in rows} for rows in (plan.roles, plan.members))
    _refuse_repeats(plan.findings, "users", [member["email"] for member in plan.members])
    for member in plan.members:
        if member["role_id"] not in role_ids:
            faults.append(f"users {member['id']}: role {member['role_id']} is not listed")
    for link in plan.group_members:
        if link["member_id"] not in member_ids:
            faults.append(f"groups {link['group_id']}: member {link['member_id']} is not listed")
