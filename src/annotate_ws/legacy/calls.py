"""Every legacy call, by the name of its script."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum, auto

from starlette.responses import Response

from annotate_ws.core.context import Context
from annotate_ws.legacy import (
    accounts,
    activity,
    contacts,
    documents,
    folders,
    members,
    notes,
    settings,
    sharing,
    signin,
    uploads,
    workspaces,
)
from annotate_ws.legacy.params import Params

# Text, the bytes of a JSON document, or a redirect.
Reply = str | bytes | Response


class Acting(Enum):
    """Whom a call's `api-annotateuser` parameter may name."""

    # Any account that the signer may act for.
    ANYONE = auto()
    SIGNER = auto()
    # An account that may not exist yet, so the call runs as the signer.
    NEW = auto()


@dataclass(frozen=True, slots=True)
class Call:
    handle: Callable[[Context, Params], Awaitable[Reply]]
    post_only: bool = False
    acting: Acting = Acting.ANYONE
    file_field: str | None = None
    # For calls that browsers make: returns a redirect to send instead of `ERR`, or None.
    error_redirect: Callable[[Params, str], Response | None] | None = None


CALLS = {
    "apiCreateWorkspace.php": Call(workspaces.create, post_only=True),
    "apiGetWorkspaceDetails.php": Call(workspaces.details),
    "apiListWorkspaces.php": Call(workspaces.list_joined),
    "apiListAllWorkspaces.php": Call(workspaces.list_all),
    "apiDeleteWorkspace.php": Call(workspaces.delete, post_only=True),
    "apiUpdateWorkspaceUsers.php": Call(members.change, post_only=True, acting=Acting.SIGNER),
    "apiUpdateWorkspaceSettings.php": Call(settings.change, post_only=True, acting=Acting.SIGNER),
    "apiCreateFolder.php": Call(folders.create, post_only=True),
    "apiRenameFolder.php": Call(folders.rename, post_only=True),
    "apiDeleteFolder.php": Call(folders.delete, post_only=True),
    "apiMoveFolder.php": Call(folders.move, post_only=True),
    "listFolders.php": Call(folders.list_all),
    "apiSetFolderTags.php": Call(folders.set_tags, post_only=True),
    "apiGetFolderTags.php": Call(folders.get_tags),
    "uploadDocument.php": Call(
        uploads.upload, file_field="Filedata", error_redirect=uploads.error_redirect
    ),
    "listDocuments.php": Call(documents.list_all),
    "apiMoveDocument.php": Call(documents.move, post_only=True),
    "deleteDocument.php": Call(documents.delete),
    "updateDocumentMeta.php": Call(documents.update_meta, post_only=True),
    "addNote.php": Call(notes.add, post_only=True),
    "listNotes.php": Call(documents.list_notes),
    "listActivity.php": Call(activity.list_all),
    "authorizeReader.php": Call(sharing.authorize_reader),
    "apiInviteToShareFolder.php": Call(sharing.invite, post_only=True),
    "apiAcceptFolderInvite.php": Call(sharing.accept, post_only=True),
    "loginAs.php": Call(signin.login_as, acting=Acting.NEW, error_redirect=signin.error_redirect),
    "apiLogout.php": Call(signin.logout),
    "createAccount.php": Call(accounts.create, acting=Acting.NEW),
    "updateAccount.php": Call(accounts.update),
    "apiDeleteAccount.php": Call(accounts.delete, post_only=True),
    "apiAddContacts.php": Call(contacts.add),
    "apiDeleteContacts.php": Call(contacts.remove),
    "apiGetContacts.php": Call(contacts.list_all),
    "listUsers.php": Call(accounts.list_all),
    "checkAPIRequest.php": Call(accounts.check, acting=Acting.NEW),
    "apiGetVersion.php": Call(accounts.version),
}
