"""Fetching one workspace from the source."""

from typing import Any

from annotate_ws.legacy import values
from annotate_ws.operations.importing import php, threads
from annotate_ws.operations.importing.schemas import (
    ImportFailure,
    Inventory,
    Json,
    ListedWorkspace,
    Replies,
)
from annotate_ws.operations.importing.source import Source, for_each

_WITH_META_AND_NOTES: Json = {"withmeta": 1, "withnotes": 1}


def parse_details(reply: Any) -> Json:
    whole = values.mapping(reply)
    return whole | {"info": values.mapping(whole["info"])}


def folders_by_id(reply: Any) -> tuple[dict[str, Json], list[str]]:
    """Parse a reply of `listFolders.php` into the folders by id, and the top-level ids."""
    whole = values.mapping(reply) or {"foldersbyid": {}}
    listed = whole["foldersbyid"]
    keyed = (
        listed.items() if isinstance(listed, dict) else (("", each) for each in php.array(listed))
    )
    folders = {}
    for key, each in keyed:
        folder = values.mapping(each)
        folder["meta"] = php.mapping(folder.get("meta"))
        folders[values.word(folder.get("id", key))] = folder
    return folders, [values.word(each) for each in php.array(whole.get("topids"))]


def documents_by_id(reply: Any) -> dict[str, Json]:
    if isinstance(reply, str):
        raise ValueError("must be a JSON array")
    documents = {}
    for part in php.array(reply):
        for document in [part] if isinstance(part, dict) and "code" in part else php.objects(part):
            if "meta" in document:
                document["meta"] = php.mapping(document["meta"])
            documents[f"{values.word(document['date'])}/{values.word(document['code'])}"] = document
    return documents


def parent_of(item: Json) -> str:
    """Return the legacy id of the item's parent folder, or "" at top level."""
    parent = str(item.get("parentid") or "").strip()
    return "" if parent == "top" else parent


async def details(source: Source, acting: str, ws: object, *, expect_refusal: bool = False) -> Json:
    script = "apiGetWorkspaceDetails.php"
    return await source.call(
        script, acting, parse_details, expect_refusal=expect_refusal, ws=ws, listall=1
    )


async def outline(source: Source, inventory: Inventory, listed: ListedWorkspace) -> Replies:
    """Fetch the details, folders and documents, as the owner sees them, in at most three calls."""
    acting = _acting_account(inventory, listed)
    about = None if listed.id is None else await details(source, acting, listed.id)
    folders, top_ids = await source.call("listFolders.php", acting, folders_by_id, ws=listed.id)
    documents = await source.call(
        "listDocuments.php", acting, documents_by_id, ws=listed.id, **_WITH_META_AND_NOTES
    )
    replies = Replies(about, folders, documents, top_ids)
    return _without_shared(replies, acting) if listed.id is None else replies


async def complete(
    source: Source, inventory: Inventory, listed: ListedWorkspace, first: Replies
) -> Replies:
    """Return a copy of the outline `first`, with the tags and notes that need further calls.

    Notes are fetched as each member and guest, since private ones show only to their authors.
    """
    acting = _acting_account(inventory, listed)
    whole = Replies(first.details, dict(first.folders), dict(first.documents), first.top_ids)

    async def add_tags(folder_id: str) -> None:
        script, folder = "apiGetFolderTags.php", whole.folders[folder_id]
        tags = await source.call(script, acting, values.word, f=folder_id, ws=listed.id)
        whole.folders[folder_id] = folder | {"meta": folder["meta"] | {"tags": tags}}

    await for_each([i for i, each in first.folders.items() if "tags" not in each["meta"]], add_tags)
    await _fill_in(source, acting, whole.documents)
    collector = threads.NoteCollector()
    collector.add(acting, whole.documents)

    async def add_notes(email: str) -> None:
        ws = listed.id if email in members else None
        collector.add(email, await _documents_seen_by(source, email, ws, whole))

    if whole.documents:
        members = _members(whole)
        others = {*members, *_guests(inventory, whole)} - {acting}
        asked = {email for email in others & inventory.readable if members.get(email, True)}
        await for_each(sorted(asked), add_notes)
        whole.losses += (
            f"any private notes of {each}, who cannot be asked" for each in others - asked
        )
    whole.notes = collector.numbered()
    return whole


def _acting_account(inventory: Inventory, listed: ListedWorkspace) -> str:
    if listed.owner in inventory.readable:
        return listed.owner
    if listed.owner in inventory.people:
        return inventory.signer
    raise ImportFailure(
        f"the key cannot act for its owner, {listed.owner}, and so cannot see it whole"
    )


def _members(replies: Replies) -> dict[str, bool]:
    """Map each member's address to whether their role lets them enter the workspace."""
    about = replies.details or {}
    try:
        roles_without_access = {
            str(role.get("id"))
            for role in php.objects(about.get("roles"))
            if not (values.switch(role.get("accessws", 1)) or values.switch(role.get("adminws")))
        }
        users = php.objects(about.get("users"))
    except ValueError as error:
        raise ImportFailure(f"users and roles: {error}") from None
    return {_address(user): str(user.get("roleid")) not in roles_without_access for user in users}


def _guests(inventory: Inventory, replies: Replies) -> set[str]:
    """Return the addresses that list one of the workspace's documents, or that its shares name."""
    guests = {email for each in replies.documents for email in inventory.listers.get(each, ())}
    for key, items in (("shares", replies.folders), ("readers", replies.documents)):
        for item in items.values():
            if isinstance(shares := item["meta"].get(key), list):
                guests |= {_address(s) for s in shares if isinstance(s, dict) and s.get("email")}
    return guests


def _address(person: Json) -> str:
    return str(person.get("email")).strip().lower()


async def _documents_seen_by(
    source: Source, email: str, ws: int | None, whole: Replies
) -> dict[str, Json]:
    seen = await source.call(
        "listDocuments.php", email, documents_by_id, ws=ws, **_WITH_META_AND_NOTES
    )
    seen = {each: seen[each] for each in seen.keys() & whole.documents.keys()}
    await _fill_in(source, email, seen)
    return seen


async def _fill_in(source: Source, acting: str, documents: dict[str, Json]) -> None:
    """Fetch the metadata and notes of each document for which the source's list left them out."""

    def parse(reply: Any) -> Json:
        fields = values.mapping(reply)
        return {"meta": php.mapping(fields["meta"]), "notes": fields.get("notes")}

    async def fill(document_id: str) -> None:
        day, _, code = document_id.partition("/")
        fields = await source.call("listNotes.php", acting, parse, d=day, c=code)
        documents[document_id] = documents[document_id] | fields

    await for_each(
        [i for i, each in documents.items() if not each.keys() >= {"meta", "notes"}], fill
    )


def _without_shared(replies: Replies, owner: str) -> Replies:
    """Remove what others have shared with the owner. A list with no `ws` adds it at top level."""

    def is_foreign(item: Json) -> bool:
        return not parent_of(item) and str(item.get("owner", owner)).strip().lower() != owner

    children: dict[str, list[str]] = {}
    for folder_id, folder in replies.folders.items():
        children.setdefault(parent_of(folder), []).append(folder_id)
    walk = [each for each, folder in replies.folders.items() if is_foreign(folder)]
    for folder_id in walk:
        walk += children.pop(folder_id, ())
    shared = set(walk)
    return Replies(
        None,
        {each: folder for each, folder in replies.folders.items() if each not in shared},
        {
            each: document
            for each, document in replies.documents.items()
            if not is_foreign(document) and parent_of(document) not in shared
        },
        [each for each in replies.top_ids if each not in shared],
        foreign=[
            i for i, each in (replies.folders | replies.documents).items() if is_foreign(each)
        ],
    )
