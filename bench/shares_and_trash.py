"""The everyday workspaces, with shares, a restricted folder and trashed items added."""

from dataclasses import replace

from bench import everyday
from bench.clients import TypedClient
from bench.data import Database, Workspace
from bench.load import Call, send

_VIEWER_ROLE = 2


class SharesAndTrashClient:
    """Seeds these workspaces, and builds calls that read as a plain member and rename as the owner.

    The added items are all restricted or trashed, so the member's lists are as long as in the other
    variants.
    """

    def __init__(self, database: Database, typed: TypedClient) -> None:
        self._database, self._typed = database, typed
        self.workspaces = everyday.seed(database)
        (member, self._member_token), (guest, _) = database.create_user(), database.create_user()
        for workspace in self.workspaces:
            self._share_and_trash(workspace, member, guest)

    def folders(self, workspace: Workspace) -> Call:
        return self._typed.folders(replace(workspace, token=self._member_token))

    def documents(self, workspace: Workspace) -> Call:
        return self._typed.documents(replace(workspace, token=self._member_token))

    def get(self, workspace: Workspace) -> Call:
        return self._typed.get(replace(workspace, token=self._member_token))

    def rename(self, workspace: Workspace) -> Call:
        return self._typed.rename(workspace)

    def _share_and_trash(self, workspace: Workspace, member: str, guest: str) -> None:
        def call(method: str, path: str, **fields: object) -> None:
            send(self._typed.call(workspace, method, path, **fields))

        restricted, trashed = self._database.add_folders(workspace, 2)
        *_, trashed_document = self._database.add_documents(
            workspace, 5, inside=[restricted, trashed] * 2 + [0]
        )
        call("POST", "/members", email=member, role_id=_VIEWER_ROLE)
        call("PATCH", f"/folders/{workspace.folder(restricted)}", restricted=True)
        share_fields = {"email": guest, "role_id": _VIEWER_ROLE, "send_invitation": False}
        for number in (2, restricted):
            call("POST", "/shares", folder_id=workspace.folder(number), **share_fields)
        call("POST", "/shares", document_id=workspace.document(0), **share_fields)
        call("POST", f"/folders/{workspace.folder(trashed)}/trash")
        call("POST", f"/documents/{workspace.document(trashed_document)}/trash")
