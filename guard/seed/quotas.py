"""The storage quotas of a workspace and of a tenant."""

from guard.assertions import require_equal
from guard.calls import API, Call
from guard.seed.project import Project
from guard.seed.upgrade import UpgradeCheck, Upgraded

_WORKSPACE_QUOTA = 100_000
# More than 32 bits can hold.
_TENANT_QUOTA = 5_000_000_000


def seed_quotas(project: Project) -> UpgradeCheck:
    site, owner, admin = project.site, project.owner, project.stock.cast.admin
    site.update(owner, f"{project.path}/storage", quota_bytes=_WORKSPACE_QUOTA)
    [tenant] = site.items(admin, "/accounts", email=owner.email)
    site.update(admin, f"/accounts/{tenant['id']}/storage", quota_bytes=_TENANT_QUOTA)

    def check(upgraded: Upgraded) -> None:
        body = {"files": {"file": ("large.bin", bytes(_WORKSPACE_QUOTA))}}
        reply = upgraded.site.send(Call(owner, "POST", f"{API}{project.path}/documents", body=body))
        require_equal(reply.json().get("code"), "quota_exceeded", "an upload over the quota")

    return check
