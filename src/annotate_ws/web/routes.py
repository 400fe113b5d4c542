"""Every route of the workspace page."""

from starlette.routing import BaseRoute, Route

from annotate_ws.web import (
    account,
    assets,
    browse,
    document_forms,
    documents,
    earlier_files,
    folders,
    links,
    members,
    notes,
    oidc,
    sharing,
    sign_in,
    trash,
    uploads,
    vendor_pages,
)
from annotate_ws.web.endpoint import signed_in
from annotate_ws.web.vendor_pages import VendorRoute

_WORKSPACE = links.WORKSPACES + "/{ws}"
_FOLDER = _WORKSPACE + "/folders/{folder}"
_DOCUMENT = _WORKSPACE + "/documents/{document}"
_EARLIER = _DOCUMENT + "/earlier/{file}"
_TRASHED = _WORKSPACE + "/trash/{item}"

# The routes by which a browser arrives. They are matched before the legacy API's, which would
# otherwise take every `.php` name.
ENTRY_ROUTES: list[BaseRoute] = [
    signed_in("GET", links.HOME, browse.show),
    signed_in("GET", "/php/documents.php", browse.show),
    signed_in("GET", "/annotate/php/home.php", browse.show, VendorRoute),
    signed_in("GET", "/php/home.php", browse.show, VendorRoute),
    signed_in("GET", "/annotate/php/pdfnotate.php", vendor_pages.show_document, VendorRoute),
    signed_in("GET", "/php/pdfnotate.php", vendor_pages.show_document, VendorRoute),
    *sign_in.ROUTES,
    *oidc.ROUTES,
]
INNER_ROUTES: list[BaseRoute] = [
    signed_in("GET", links.WORKSPACES, account.list_workspaces),
    signed_in("GET", links.SHARED, account.list_shared),
    signed_in("POST", links.SIGN_OUT, account.sign_out),
    signed_in("GET", f"{_WORKSPACE}/members", members.show),
    signed_in("POST", f"{_WORKSPACE}/members", members.submit),
    signed_in("GET", f"{_DOCUMENT}/notes", notes.show),
    signed_in("POST", f"{_DOCUMENT}/notes", notes.submit),
    signed_in("POST", f"{_WORKSPACE}/folders", folders.create),
    signed_in("POST", f"{_FOLDER}/rename", folders.rename),
    signed_in("GET", f"{_FOLDER}/move", folders.choose_destination),
    signed_in("POST", f"{_FOLDER}/move", folders.move),
    signed_in("GET", f"{_FOLDER}/zip", folders.download),
    signed_in("GET", f"{_FOLDER}/delete", folders.confirm_deletion),
    signed_in("POST", f"{_FOLDER}/delete", folders.delete),
    signed_in("POST", f"{_WORKSPACE}/documents", uploads.upload),
    signed_in("GET", _DOCUMENT, documents.show),
    signed_in("GET", f"{_DOCUMENT}/file", documents.download),
    signed_in("POST", f"{_DOCUMENT}/rename", document_forms.rename),
    signed_in("POST", f"{_DOCUMENT}/tags", document_forms.tag),
    signed_in("POST", f"{_DOCUMENT}/replace", document_forms.replace),
    signed_in("GET", f"{_DOCUMENT}/move", document_forms.choose_destination),
    signed_in("POST", f"{_DOCUMENT}/move", document_forms.move),
    signed_in("POST", f"{_DOCUMENT}/trash", document_forms.put_in_trash),
    signed_in("GET", _EARLIER, earlier_files.download),
    signed_in("POST", f"{_EARLIER}/restore", earlier_files.restore),
    signed_in("GET", f"{_WORKSPACE}/trash", trash.show),
    signed_in("POST", f"{_TRASHED}/restore", trash.restore),
    signed_in("GET", f"{_TRASHED}/move", trash.choose_destination),
    signed_in("POST", f"{_TRASHED}/move", trash.restore_elsewhere),
    signed_in("GET", f"{_TRASHED}/delete", trash.confirm_purge),
    signed_in("POST", f"{_TRASHED}/delete", trash.purge),
    signed_in("GET", f"{_FOLDER}/sharing", sharing.show),
    signed_in("POST", f"{_FOLDER}/sharing", sharing.submit),
    signed_in("GET", f"{_DOCUMENT}/sharing", sharing.show),
    signed_in("POST", f"{_DOCUMENT}/sharing", sharing.submit),
    # A refused form leaves its POST URL in the address bar, so each of those also answers GET.
    signed_in("GET", f"{_WORKSPACE}/folders", browse.show),
    signed_in("GET", f"{_WORKSPACE}/documents", browse.show),
    signed_in("GET", f"{_FOLDER}/rename", browse.show),
    signed_in("GET", f"{_DOCUMENT}/rename", documents.show),
    signed_in("GET", f"{_DOCUMENT}/tags", documents.show),
    signed_in("GET", f"{_DOCUMENT}/replace", documents.show),
    signed_in("GET", f"{_DOCUMENT}/trash", documents.show),
    signed_in("GET", f"{_EARLIER}/restore", documents.show),
    signed_in("GET", f"{_TRASHED}/restore", trash.show),
    Route(assets.PATH, assets.serve),
]
ROUTES = ENTRY_ROUTES + INNER_ROUTES
