"""The storage quotas of a workspace and of a tenant."""

from guard.assertions import require_equal
from guard.calls import API, Call
from guard.seed.project import Project
from guard.seed.upgrade import UpgradeCheck, Upgraded

_WORKSPACE_QUOTA = 100_000
# Too large for a 32-bit integer.
_TENANT_QUOTA = 5_000_000_000


def seed_quotas(project: Project) -> UpgradeCheck:
    api, owner, admin = project.api, project.owner, project.seed.users.admin
    api.update(owner, f"{project.path}/storage", quota_bytes=_WORKSPACE_QUOTA)
    [tenant] = api.items(admin, "/accounts", email=owner.email)
    api.update(admin, f"/accounts/{tenant['id']}/storage", quota_bytes=_TENANT_QUOTA)

    def check(upgraded: Upgraded) -> None:
        body = {"files": {"file": ("large.bin", bytes(_WORKSPACE_QUOTA))}}
        reply = upgraded.api.send(Call(owner, "POST", f"{API}{project.path}/documents", body=body))
        require_equal(reply.json().get("code"), "quota_exceeded", "an upload over the quota")

    return check
