"""Seeds a workspace of a given size with restricted folders, shares and their holders."""

import json
from dataclasses import dataclass, replace

from bench.clients import TypedClient
from bench.data import Database, Workspace
from bench.load import send

PAGE = 20
_VIEWER_ROLE = 2

# For the last folders, so that the top level has enough to fill a page.
_MOVE_TO_TOP = "UPDATE folders SET parent_id = NULL, parent_owner_id = NULL WHERE id = ANY($1)"
_RESTRICT = "UPDATE folders SET restricted = true WHERE id = ANY($1)"
# Adds a document to each of the folders $1. Its id is the folder's, followed by "d".
_ADD_DOCUMENTS = """
    INSERT INTO documents (
        workspace_id, id, folder_id, parent_owner_id, name, folded_name, natural_key,
        owner_id, owner,
        file_key, content_type, size, sha256)
    SELECT workspace_id, id || 'd', id, owner_id, md5(id), md5(id), md5(id), owner_id, owner,
           id, 'text/plain', 0, ''
    FROM folders WHERE id = ANY($1)
"""
# In workspace $1, shares each of the folders $2 with the matching email address in $3, or with
# group $4, in role $5. One share in ten has an expiry, a year from now.
_SHARE = """
    WITH counted AS (
        UPDATE workspaces SET divided_since = 0, last_share_id = last_share_id + cardinality($2)
        WHERE id = $1 RETURNING last_share_id - cardinality($2::text[]) AS previous, owner)
    INSERT INTO shares (
        workspace_id, id, kind, item_id, account_id, email, group_id, role_id, expires_at,
        shared_by, since)
    SELECT $1, previous + n, 'folder', item_id, (SELECT id FROM accounts WHERE email = address),
           address, $4, $5, CASE WHEN n % 10 = 0 THEN now() + interval '1 year' END, owner, 0
    FROM counted, unnest($2::text[], $3::text[]) WITH ORDINALITY given (item_id, address, n)
"""
_JOIN_GROUP = """
    INSERT INTO group_members (workspace_id, group_id, member_id)
    SELECT $1, $2, id FROM members WHERE workspace_id = $1 AND email = $3
"""


@dataclass(frozen=True)
class Reader:
    """A member or guest. `workspace` carries their token.

    They can see the folder numbered `folder`, its eight subfolders and its document.
    """

    workspace: Workspace
    folder: int


class SharedWorkspace:
    """A workspace with a share and a document for every 10 folders, and 1 in 100 restricted."""

    def __init__(self, database: Database, typed: TypedClient, folders: int) -> None:
        self._database, self._typed = database, typed
        self.workspace = workspace = database.create_workspace(folders, members=folders // 100 + 1)
        self._share_count = 0
        # `branch` is two levels above the leaves, so its subtree has 73 folders. `target` is its
        # first child, and the folder that most readers fetch.
        branch = folders // 100
        target = branch * 8
        database.sql(_MOVE_TO_TOP, self._ids(range(folders - PAGE, folders)))
        database.sql(_RESTRICT, self._ids(range(97, folders, 100)))
        database.sql(_ADD_DOCUMENTS, self._ids(range(0, folders, 10)))

        def spread(count: int) -> list[int]:
            """Return `count` folder numbers: `target`, and others spaced evenly after it."""
            return [target, *range(folders - 30, target, -((folders - target) // count))][:count]

        self.readers = {
            "Member, 5 shares": self._member(target, own=spread(5)),
            "Guest, 1 share of 73 folders": self._guest(target, [branch]),
            "Member, 30% of the shares by group": self._member(
                target, via_group=spread(folders * 3 // 100)
            ),
            "Guest, 100 shares (small: 25)": self._guest(target, spread(min(100, folders // 40))),
            "Guest, 1 share of 585 folders": self._guest(target, [branch // 8]),
            "Guest, 1 share of a twentieth": self._guest(80, [10]),
            "Guest, 1 share of over a third": self._guest(target, [1]),
            "Guest, a drop box": self._drop_box(target, branch),
        }
        others = spread(folders // 10 - self._share_count)
        members = [f"member{2 + n % (workspace.members - 1)}" for n in range(len(others))]
        self._share(others, [f"{member}.{workspace.id}@example.com" for member in members])

    def _ids(self, numbers: range | list[int]) -> list[str]:
        return [self.workspace.folder(number) for number in numbers]

    def _share(
        self,
        numbers: list[int],
        emails: list[str],
        group_id: int | None = None,
        role_id: int = _VIEWER_ROLE,
    ) -> None:
        self._share_count += len(numbers)
        self._database.sql(_SHARE, self.workspace.id, self._ids(numbers), emails, group_id, role_id)

    def _guest(self, folder: int, shared: list[int]) -> Reader:
        email, token = self._database.create_user()
        self._share(shared, [email] * len(shared))
        return Reader(replace(self.workspace, email=email, token=token), folder)

    def _drop_box(self, folder: int, shared: int) -> Reader:
        """Add a guest with a second, `viewown` share, so that their lists must search by owner."""
        reader = self._guest(folder, [shared])
        role_id = self._add("/roles", name="Drop box", flags={"viewown": True, "upload": True})
        self._share([shared + 1], [reader.workspace.email], role_id=role_id)
        return reader

    def _member(
        self, folder: int, own: list[int] | None = None, via_group: list[int] | None = None
    ) -> Reader:
        reader = self._guest(folder, own or [])
        email = reader.workspace.email
        self._add("/members", email=email, role_id=_VIEWER_ROLE)
        if via_group:
            group_id = self._add("/groups", name=email)
            self._database.sql(_JOIN_GROUP, self.workspace.id, group_id, email)
            self._share(via_group, [], group_id)
        return reader

    def _add(self, path: str, **fields: object) -> int:
        reply = send(self._typed.call(self.workspace, "POST", path, **fields))
        return int(json.loads(reply.body)["id"])
