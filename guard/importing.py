"""The current `import` command copies a release's server, and both give the same legacy replies.

The command compares the two servers too. This check does not rely on that.
"""

import hashlib
import secrets
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from guard.api_client import ApiClient, connect
from guard.calls import API, LEGACY, Call, User
from guard.comparison import differences
from guard.corrections import CORRECTIONS
from guard.seed.base import SeedData
from guard.seed.plans import seed_for_import
from guard.versions import CURRENT, Version

_READS_WITHOUT_IDS = (
    "listUsers",
    "apiListAllWorkspaces",
    "apiListWorkspaces",
    "listFolders",
    "listDocuments",
)
_NOT_COMPARED = {
    "listActivity": "it is ordered by account id and by sub-second time, which no import can read",
}
_ALL_DETAILS = {"listall": 1, "withmeta": 1, "withnotes": 1}


def check(release: Version, work: Path) -> Iterator[str]:
    old_data, new_data, files = work / "old", work / "new", work / "files"
    key = secrets.token_hex(20)
    with (
        release.serving(old_data, ANNOTATE_ADMIN_KEY=key) as old_url,
        CURRENT.serving(new_data, ANNOTATE_ADMIN_KEY=key) as new_url,
        connect(old_url) as old,
        connect(new_url) as new,
    ):
        seed = seed_for_import(release, old, old_data, key)
        users, admin = seed.users, seed.users.admin
        documents = _all_by_id(old, admin, "documents")
        _export_files(documents, old_data / "files", files)
        recorded = [(call, old.send(call)) for call in _reads(old, seed)]
        print(f"{release.name} import: {len(recorded)} replies recorded", flush=True)

        source = (f"{old_url}/annotate", "--user", admin.email, f"--key={key}")
        CURRENT.command(new_data, "import", *source, "--files", files)
        # An import cannot read API keys, so each tenant is given a new one.
        keys = {admin.email: key} | {
            tenant.email: CURRENT.command(new_data, "keys", "create", tenant.email)
            for tenant in (users.tenant, users.other_tenant)
        }

        corrections = [each for each in CORRECTIONS if each.release == release.name]
        for call, reply in recorded:
            for change in differences(str(call), reply, old.send(call)):
                yield f"the source has changed: {change}"
            again = replace(call, user=replace(call.user, key=keys[call.user.email]))
            for difference in differences(str(call), reply, new.send(again)):
                if not any(each.covers(difference) for each in corrections):
                    yield str(difference)
        yield from _missing_files(new, admin, documents)


def _workspace_ids(api: ApiClient, admin: User) -> list[int]:
    """Includes private workspaces, which `scope=all` leaves out."""
    ids = [each["id"] for each in api.get(admin, "/workspaces", scope="all")["items"]]
    for user in _all_accounts(api, admin):
        if api.legacy(user, "apiListWorkspaces.php").json()["hasprivate"]:
            ids.append(int(api.legacy(user, "apiGetWorkspaceDetails.php").json()["info"]["id"]))
    return ids


def _all_accounts(api: ApiClient, admin: User) -> list[User]:
    emails = [account["email"] for account in api.get(admin, "/accounts")["items"]]
    return [replace(admin, name=email, acting=email) for email in emails]


def _all_by_id(api: ApiClient, admin: User, kind: str) -> dict[str, Any]:
    """The server's folders or documents, by id."""
    return {
        item["id"]: item
        for workspace_id in _workspace_ids(api, admin)
        for item in api.get(admin, f"/workspaces/{workspace_id}/{kind}")["items"]
    }


def _export_files(documents: dict[str, Any], store: Path, files: Path) -> None:
    """Write the folder for `import --files`. Reads the store, as a doctype may forbid downloads."""
    contents = [path.read_bytes() for path in store.rglob("*") if path.is_file()]
    by_digest = {hashlib.sha256(content).hexdigest(): content for content in contents}
    for document_id, document in documents.items():
        folder = files.joinpath(*document_id.split("_"))
        folder.mkdir(parents=True)
        (folder / document["name"]).write_bytes(by_digest[document["sha256"]])


def _reads(api: ApiClient, seed: SeedData) -> Iterator[Call]:
    """The legacy reads of every workspace, folder and document, as each account and tenant."""
    users, admin = seed.users, seed.users.admin
    reads: list[tuple[str, dict[str, Any]]] = [
        (script, _ALL_DETAILS) for script in _READS_WITHOUT_IDS
    ]
    reads += [read for read in seed.extra_legacy_reads if read[0] not in _NOT_COMPARED]
    for workspace_id in _workspace_ids(api, admin):
        scripts = ("apiGetWorkspaceDetails", "listFolders", "listDocuments")
        reads += [(script, {"ws": workspace_id} | _ALL_DETAILS) for script in scripts]
    for folder_id in _all_by_id(api, admin, "folders"):
        reads.append(("apiGetFolderTags", {"f": folder_id.replace("_", "/")}))
    for document_id in _all_by_id(api, admin, "documents"):
        reads.append(("listNotes", dict(zip("dc", document_id.split("_"), strict=True))))

    readers = [*_all_accounts(api, admin), users.tenant, users.member, users.other_tenant]
    for script, query in reads:
        path = f"{LEGACY}/{script}.php"
        # A read that fails for everyone would prove nothing.
        api.send_ok(Call(admin, "GET", path, query))
        yield from (Call(user, "GET", path, query) for user in readers)


def _missing_files(new: ApiClient, admin: User, documents: dict[str, Any]) -> Iterator[str]:
    for document_id, document in documents.items():
        path = f"{API}/workspaces/{document['workspace_id']}/documents/{document_id}/file"
        content = new.send(Call(admin, "GET", path)).content
        if hashlib.sha256(content).hexdigest() != document["sha256"]:
            yield f"the file of {document_id} is missing or different after the import"
