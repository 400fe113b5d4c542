"""Turning the source's shares into rows, and reporting those that it only implies."""

from collections import Counter, defaultdict

from annotate_ws.kit.text import clean_name
from annotate_ws.legacy import values
from annotate_ws.legacy.params import read
from annotate_ws.operations.importing import php
from annotate_ws.operations.importing.reading import parent_of
from annotate_ws.operations.importing.schemas import Json, Plan, Replies

_UNKNOWN_SHAPE = "holds a share in a shape or role that is not known here"


def add(plan: Plan, replies: Replies, listers: dict[str, set[str]]) -> None:
    for folder_id, folder in replies.folders.items():
        if described := folder["meta"].get("shares"):
            with plan.findings.checking(f"the shares of folder {folder_id}"):
                for share in php.array(described):
                    _add_on_folder(plan, values.content_id(folder_id), share)
    counts = Counter(share["id"] for share in plan.shares)
    plan.findings.faults += (f"share {i}: is listed twice" for i in counts if counts[i] > 1)
    # A role's id means nothing in a private workspace whose roles the source does not give.
    role_ids = {str(role["id"]) for role in plan.roles} if replies.details else set()
    last_id = max(counts, default=0)
    for document in plan.documents:
        legacy_id = values.legacy_id(document["id"])
        with plan.findings.checking(f"the readers of document {legacy_id}"):
            for reader in php.array(replies.documents[legacy_id]["meta"].get("readers")):
                if isinstance(reader, dict) and str(reader.get("role")) in role_ids:
                    last_id += 1
                    plan.shares.append(_on_document(document, reader) | {"id": last_id})
                else:
                    plan.findings.lose_key("document meta", "readers", _UNKNOWN_SHAPE)
    if not plan.findings.faults:
        _report_lost_shares(plan, replies, listers)


def _add_on_folder(plan: Plan, folder_id: str, reply: object) -> None:
    if not (isinstance(reply, dict) and reply.keys() >= {"id", "roleid", "sharedby"}):
        plan.findings.lose_key("folder meta", "shares", _UNKNOWN_SHAPE)
        return
    share = _role_and_expiry(reply, "roleid") | {
        "id": php.importable_id(reply["id"]),
        "kind": "folder",
        "item_id": folder_id,
        "email": php.email(reply["email"]) if reply.get("email") else None,
        "group_id": None if reply.get("email") else values.number(reply["groupid"]),
        "shared_by": read("sharedby", clean_name, values.text(reply["sharedby"])),
    }
    role_ids, group_ids = ({row["id"] for row in rows} for rows in (plan.roles, plan.groups))
    if share["role_id"] not in role_ids or share["group_id"] not in {None, *group_ids}:
        raise ValueError(f"the role or group of share {share['id']} is not listed")
    plan.shares.append(share)


def _on_document(document: Json, reader: Json) -> Json:
    return _role_and_expiry(reader, "role") | {
        "kind": "document",
        "item_id": document["id"],
        "email": php.email(reader["email"]),
        "group_id": None,
        "shared_by": document["owner"],
    }


def _role_and_expiry(reply: Json, role_key: str) -> Json:
    expires_at = php.timestamp(reply["expires"]) if reply.get("expires") else None
    return {"role_id": values.number(reply[role_key]), "expires_at": expires_at, "since": 0}


def _report_lost_shares(plan: Plan, replies: Replies, listers: dict[str, set[str]]) -> None:
    """Record a loss for each account that lists a document which no imported share gives it."""
    emails = {member["id"]: member["email"] for member in plan.members}
    in_group, recipients = defaultdict[int, set[str]](set), defaultdict[str, set[str]](set)
    for link in plan.group_members:
        in_group[link["group_id"]].add(emails[link["member_id"]])
    for share in plan.shares:
        recipients[values.legacy_id(share["item_id"])] |= {
            share["email"],
            *in_group[share["group_id"]],
        }
    for document_id, item in replies.documents.items():
        readers = listers.get(document_id, set()) - {
            plan.workspace["owner"],
            *recipients[document_id],
        }
        while readers and (parent := parent_of(item)):
            readers, item = readers - recipients[parent], replies.folders[parent]
        for email in sorted(readers):
            plan.findings.losses[f"the share of document {document_id} with {email}"] += 1
