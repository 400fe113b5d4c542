"""The page's own URLs. All are paths, so they work behind any host name.

The constants are for declaring routes. Links must come from the functions, which add the prefix
that the service runs under, so templates are given only those.
"""

from urllib.parse import urlencode

from annotate_ws.http.transport.prefix import public_path
from annotate_ws.resources.identity.signin.schemas import PAGE_PATH
from annotate_ws.web import assets

HOME = PAGE_PATH
WORKSPACES = "/web/workspaces"
SHARED = "/web/shared"
SIGN_OUT = "/web/sign-out"

Value = str | int | None


def with_query(link: str, **query: Value) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{link}?{urlencode(given)}" if given else link


def home(**query: Value) -> str:
    return _link(HOME, query)


def workspaces(**query: Value) -> str:
    return _link(WORKSPACES, query)


def shared(**query: Value) -> str:
    return _link(SHARED, query)


def sign_out() -> str:
    return _link(SIGN_OUT, {})


def asset(name: str) -> str:
    return _link(assets.PATH.format(name=name), {"v": assets.VERSIONS[name]})


def browse(workspace_id: int, folder_id: str | None = None, **query: Value) -> str:
    return home(ws=workspace_id, folder=folder_id, **query)


def within(workspace_id: int, *segments: str, **query: Value) -> str:
    """Return the URL of a path under a workspace."""
    return _link("/".join([WORKSPACES, str(workspace_id), *segments]), query)


def _link(route: str, query: dict[str, Value]) -> str:
    return with_query(public_path(route), **query)


FOR_TEMPLATES = {
    build.__name__: build
    for build in (with_query, home, workspaces, shared, sign_out, asset, browse, within)
}
