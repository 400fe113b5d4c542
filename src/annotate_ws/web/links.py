"""The page's own addresses. All are paths, so they hold behind any host name."""

from urllib.parse import urlencode

from annotate_ws.resources.signin.schemas import PAGE_PATH

HOME = PAGE_PATH
WORKSPACES = "/web/workspaces"
SIGN_OUT = "/web/sign-out"

Value = str | int | None


def with_query(path: str, **query: Value) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


def browse(workspace_id: int, folder_id: str | None = None, **query: Value) -> str:
    return with_query(HOME, ws=workspace_id, folder=folder_id, **query)


def within(workspace_id: int, *steps: str, **query: Value) -> str:
    return with_query("/".join([WORKSPACES, str(workspace_id), *steps]), **query)
