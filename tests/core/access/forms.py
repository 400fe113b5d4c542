"""One request, written down for either API. `{name}` in a value stands for a prop."""

import re
from dataclasses import dataclass
from typing import Any

from tests.support.users import User

Props = dict[str, Any]

_PLACEHOLDER = re.compile(r"\{(\w+)\}")

# The legacy API has no codes, only causes.
_CAUSES = {
    "missing_flag": "your role lacks",
    "exceeds_own_flags": "flags that you lack",
    "admin_role_fixed": "role 0 cannot",
    "owner_fixed": "the owner cannot",
    "owner_only": "only the workspace's owner",
    "owner_not_member": "must be a member",
    "owner_in_other_tenant": "that another tenant manages",
    "workspace_archived": "is archived",
    "private_workspace": "cannot be shared",
    "cannot_act_for": "not one you may act for",
    "admin_only": "only a server admin",
    "account_in_use": "another tenant's workspace",
    "not_found": "not found",
}


@dataclass(frozen=True)
class Outcome:
    # Empty when the request succeeded.
    refusal: str = ""
    text: str = ""


class Typed:
    """A path that is empty or starts with a slash is inside the workspace."""

    def __init__(self, method: str, path: str = "", *, file: bool = False, **body: Any) -> None:
        self.method, self.path, self.file, self.body = method, path, file, body

    async def send(self, user: User, props: Props) -> Outcome:
        inside = "/workspaces/{ws}" if self.path[:1] in ("", "/") else "/"
        path, body = _filled(inside + self.path, props), _filled(self.body, props)
        content = {"files": {"file": ("a.pdf", b"%PDF")}} if self.file else {"json": body or None}
        response = await user.api.request(self.method, path, **content)
        if response.is_success:
            return Outcome()
        code = response.json()["code"]
        return Outcome("not_found" if code.endswith("_not_found") else code, response.text)


class Php:
    def __init__(self, script: str, **params: Any) -> None:
        self.script, self.params = script, params

    async def send(self, user: User, props: Props) -> Outcome:
        params = _filled({"ws": "{ws}"} | self.params, props)
        if "f" in params:
            params["f"] = params["f"].replace("_", "/")
        if "p" in params:
            params["p"] = params["p"].replace("_", "/")
        if "document" in params:
            params["d"], params["c"] = params.pop("document").split("_")
        reply = await user.legacy.post(self.script, **params)
        if not reply.startswith("ERR "):
            return Outcome()
        return Outcome(next((code for code in _CAUSES if _CAUSES[code] in reply), reply), reply)


def users(action: str, **params: Any) -> Php:
    return Php("apiUpdateWorkspaceUsers.php", action=action, **params)


def setting(name: str, action: str, /, **fields: Any) -> Php:
    return Php("apiUpdateWorkspaceSettings.php", setting=name, action=action, json=fields)


def props_named(form: Typed | Php) -> list[str]:
    return _PLACEHOLDER.findall(repr(vars(form)))


def _filled(value: Any, props: Props) -> Any:
    if isinstance(value, dict):
        return {key: _filled(each, props) for key, each in value.items()}
    if isinstance(value, list):
        return [_filled(each, props) for each in value]
    if not isinstance(value, str):
        return value
    whole = _PLACEHOLDER.fullmatch(value)
    return props[whole[1]] if whole else value.format_map(props)
