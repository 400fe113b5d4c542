"""The work that a crash interrupts."""

import hashlib
import os

from tests.legacy.vocabulary import USERS
from tests.resilience.ledger import Ledger, State
from tests.support.typed import Resource, workspace_of
from tests.support.users import User, unique_email

MEMBERS = 3
KINDS = {"delete", "replace", "revert", "copy", "trash", "restore", "purge"}

# Writers set every member's role in one call, delete a folder only with its child, and fill a
# workspace named Copies only by copying a folder that has one document.
HALF_APPLIED = """
    SELECT workspace_id FROM members WHERE id > 1 GROUP BY 1 HAVING count(DISTINCT role_id) > 1
    UNION ALL
    SELECT e.workspace_id FROM events e LEFT JOIN folders f ON f.id = e.resource_id
    WHERE e.type = 'folder.created' AND e.resource->>'name' IN ('Top', 'Inner')
      AND (f.id IS NULL) <> EXISTS (
        SELECT FROM events gone WHERE gone.workspace_id = e.workspace_id
        AND gone.type = 'folder.deleted'
        AND gone.resource_id IN (e.resource_id, e.resource->>'parent_id'))
    UNION ALL
    SELECT w.id FROM workspaces w JOIN folders f ON f.workspace_id = w.id
    WHERE w.name = 'Copies'
      AND (SELECT count(*) FROM documents WHERE workspace_id = w.id AND folder_id = f.id) <> 1
"""


async def fill_a_workspace(ledger: Ledger, user: User) -> None:
    ws = await _made(ledger, user, "apiCreateWorkspace.php", name="Busy")
    workspace = workspace_of(user, ws)
    for email in (unique_email() for _ in range(MEMBERS)):
        await ledger.acknowledged("create", (workspace / "members").post(email=email, role_id=1))
        ledger.states[email] = State()
    everyone = ",".join(str(2 + number) for number in range(MEMBERS))
    roles = {"ws": ws, "action": "setrole", "userids": everyone, "roleid": 2}
    await ledger.acknowledged("set roles", user.legacy.request("POST", USERS, roles))
    for doomed in (True, False):
        top = await _made(ledger, user, "apiCreateFolder.php", ws=ws, n="Top")
        inner = await _made(ledger, user, "apiCreateFolder.php", ws=ws, n="Inner", p=top)
        things = dict.fromkeys((top, inner, await _uploaded(ledger, workspace, inner)))
        if doomed:
            await ledger.acknowledged("delete", (workspace / "folders" / top).delete(), things)


async def rework_a_document(ledger: Ledger, user: User) -> None:
    """Its copy outlives it, with a file that they shared."""
    ws = await _made(ledger, user, "apiCreateWorkspace.php", name="Drafts")
    workspace = workspace_of(user, ws)
    folder_id = await _made(ledger, user, "apiCreateFolder.php", ws=ws, n="Draft")
    document_id = await _uploaded(ledger, workspace, folder_id)
    folder, document = workspace / "folders" / folder_id, workspace / "documents" / document_id
    both, entry = (folder_id, document_id), workspace / "trash" / folder_id

    [first], (content, second) = ledger.states[document_id].files, _new_file()
    replace = user.api.put(f"{document.path}/file", files={"file": ("new.bin", content)})
    await ledger.acknowledged("replace", replace, {document_id: State(files=(second, first))})
    await ledger.acknowledged("trash", (folder / "trash").post(), ledger.marking(folder_id, *both))
    await ledger.acknowledged("restore", (entry / "restore").post(), ledger.marking(None, *both))

    elsewhere = int(await _made(ledger, user, "apiCreateWorkspace.php", name="Copies"))
    reply = await ledger.acknowledged("copy", (folder / "copy").post(workspace_id=elsewhere))
    ledger.states[reply.json()["id"]] = State()
    reply = await ledger.acknowledged("copy", (document / "copy").post(folder_id=None))
    ledger.states[reply.json()["id"]] = State(files=(second,))

    revert = (document / "file-versions" / 1 / "restore").post()
    await ledger.acknowledged("revert", revert, {document_id: State(files=(first, second))})
    await ledger.acknowledged("trash", (folder / "trash").post(), ledger.marking(folder_id, *both))
    await ledger.acknowledged("purge", entry.delete(), dict.fromkeys(both))


WRITERS = [fill_a_workspace, rework_a_document] * 2


async def _made(ledger: Ledger, user: User, script: str, **params) -> str:
    reply = await ledger.acknowledged("create", user.legacy.request("POST", script, params))
    ledger.states[made_id := reply.text.removeprefix("OK ").replace("/", "_")] = State()
    return made_id


async def _uploaded(ledger: Ledger, workspace: Resource, folder_id: str) -> str:
    content, sha256 = _new_file()
    upload = (workspace / "documents").upload(content, folder_id=folder_id)
    document_id = (await ledger.acknowledged("upload", upload)).json()["id"]
    ledger.states[document_id] = State(files=(sha256,))
    return document_id


def _new_file() -> tuple[bytes, str]:
    return (content := os.urandom(50_000)), hashlib.sha256(content).hexdigest()
