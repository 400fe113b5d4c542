"""Short ways to call the typed API and check its replies."""

from dataclasses import dataclass
from typing import Any

import httpx

from tests.support.users import User, unique_email

MISSING_ID = 2**31 - 1
MISSING_CONTENT_ID = "2020-01-01_missing"

Json = dict[str, Any]


def body(response: httpx.Response, status: int = 200) -> Any:
    assert response.status_code == status, f"{response.status_code}: {response.text}"
    return response.json() if response.content else None


def refusal(response: httpx.Response) -> tuple[int, str]:
    """The status and code of a reply that must be a problem."""
    assert response.headers.get("content-type") == "application/problem+json", response.text
    assert response.json()["status"] == response.status_code
    return response.status_code, response.json()["code"]


def invalid_fields(response: httpx.Response) -> list[str]:
    assert refusal(response) == (422, "invalid_input"), response.text
    return [error["field"] for error in response.json()["errors"]]


@dataclass(frozen=True)
class Resource:
    """A path of the typed API, as one client sees it. `/` leads to what is below it."""

    api: httpx.AsyncClient
    path: str = ""

    def __truediv__(self, step: object) -> "Resource":
        return Resource(self.api, f"{self.path}/{step}")

    async def get(self, **query: Any) -> httpx.Response:
        return await self.api.get(httpx.URL(self.path).copy_merge_params(query))

    async def post(self, **fields: Any) -> httpx.Response:
        return await self.api.post(self.path, json=fields)

    async def patch(self, **fields: Any) -> httpx.Response:
        return await self.api.patch(self.path, json=fields)

    async def delete(self) -> httpx.Response:
        return await self.api.delete(self.path)

    async def upload(self, content: bytes = b"%PDF-1.7", **fields: Any) -> httpx.Response:
        files = {"file": ("report.pdf", content, "application/pdf")}
        return await self.api.post(self.path, files=files, data=fields)

    async def read(self, **query: Any) -> Json:
        return body(await self.get(**query))

    async def create(self, **fields: Any) -> Json:
        return body(await self.post(**fields), 201)

    async def update(self, **fields: Any) -> Json:
        return body(await self.patch(**fields))

    async def remove(self) -> None:
        body(await self.delete(), 204)

    async def ids(self, **query: Any) -> list[Any]:
        """The ids on every page of a list."""
        page = await self.read(**query)
        ids = [item["id"] for item in page["items"]]
        if page["next_cursor"]:
            ids += await self.ids(**query | {"cursor": page["next_cursor"]})
        return ids


def workspace_of(user: User, workspace_id: object) -> Resource:
    return Resource(user.api, f"/workspaces/{workspace_id}")


async def one_of_everything(owner: User) -> Json:
    """Furnish a new workspace. Returns each id under the name of its path parameter."""
    root = Resource(owner.api)
    made = {"workspace": await (root / "workspaces").create(name="Plans")}
    workspace = workspace_of(owner, made["workspace"]["id"])
    for kind in ("folder", "group", "role", "doctype", "doctag"):
        made[kind] = await (workspace / f"{kind}s").create(name="First")
    made["member"] = await (workspace / "members").create(email=unique_email(), role_id=1)
    made["document"] = body(await (workspace / "documents").upload(), 201)
    document = workspace / "documents" / made["document"]["id"]
    await owner.api.put(f"{document.path}/file", files={"file": ("report.pdf", b"%PDF-1.7")})
    [made["version"]] = (await (document / "file-versions").read())["items"]
    made["note"] = await (document / "notes").create(text="")
    made["share"] = await (workspace / "shares").create(
        folder_id=made["folder"]["id"], group_id=made["group"]["id"], role_id=2
    )
    trashed = await (workspace / "folders").create(name="Trashed")
    made["item"] = body(await (workspace / "folders" / trashed["id"] / "trash").post())
    made["mirror"] = await (root / "workspaces").create(
        name="Copy", master_id=made["workspace"]["id"]
    )
    made["account"] = await (root / "accounts").create(email=unique_email())
    made["tenant"] = (await (root / "me").read())["account"]
    made["token"] = await (root / "tokens").create()
    made["key"] = await (root / "accounts" / made["tenant"]["id"] / "keys").create()
    made["session"] = await _session_of(owner, made["account"])
    made["webhook"] = await plant_webhook(owner, made["workspace"]["id"])
    return {f"{kind}_id": thing["id"] for kind, thing in made.items()}


async def plant_webhook(creator: User, workspace_id: int) -> Json:
    """A paused one, on a server that lists no host and so would make none."""
    insert = """
        INSERT INTO webhooks (workspace_id, creator_id, signer_id, url, paused, secret, cursor)
        SELECT $1, id, id, 'https://hooks.invalid/', true, 'whsec_dGVzdA==', $3
        FROM accounts WHERE email = $2 RETURNING id
    """
    cursor = (await (workspace_of(creator, workspace_id) / "tree").read())["cursor"]
    [row] = await creator.sql(insert, workspace_id, creator.email, cursor)
    return dict(row)


async def _session_of(owner: User, account: Json) -> Json:
    link = await Resource(owner.api, "/sign-in-links").create(user=account["email"])
    async with httpx.AsyncClient(verify=False, trust_env=False) as browser:
        await browser.get(owner.api.base_url.copy_with(raw_path=httpx.URL(link["url"]).raw_path))
    [session] = (await Resource(owner.api, f"/accounts/{account['id']}/sessions").read())["items"]
    return session


async def member_with(server: Any, owner: User, workspace_id: object, *flags: str) -> User:
    """A new member, a tenant of their own, whose role has `accessws` and these flags."""
    place, user = workspace_of(owner, workspace_id), await server.user()
    role = await (place / "roles").create(
        name="Own", flags=dict.fromkeys(("accessws", *flags), True)
    )
    await (place / "members").create(email=user.email, role_id=role["id"], send_invitation=False)
    return user
