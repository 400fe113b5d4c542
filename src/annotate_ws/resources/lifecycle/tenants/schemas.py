from pydantic import BaseModel, Field

from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Email


class TenantRemoval(Input):
    model_config = example(dry_run=True)

    dry_run: bool = Field(True, description="Only say what would go.")
    confirm: Email = omitted("The address of the tenant's head. A real run needs it.")


class TenantWorkspace(BaseModel):
    id: int
    name: str
    owner: str


class TenantLink(BaseModel):
    """An account that is a member of a workspace, or holds a share in it."""

    workspace_id: int
    email: str


class TenantBlocker(BaseModel):
    code: str = Field(description="That of the refusal which a real run would get.")
    detail: str


class TenantReport(Versioned):
    """What goes with a tenant. `version` is that of its head's account."""

    model_config = example(
        tenant="joe@example.com",
        removed=False,
        accounts=["joe@example.com", "jill@example.com"],
        workspaces=[{"id": 100000, "name": "Plans", "owner": "joe@example.com"}],
        document_count=12,
        total_bytes=48213,
        outsiders=[{"workspace_id": 100000, "email": "jack@example.org"}],
        detached_mirrors=[],
        withdrawals=[],
        blockers=[],
        version=1,
    )

    tenant: str = Field(description="The address of its head.")
    removed: bool = Field(description="False after a dry run.")
    accounts: list[str]
    workspaces: list[TenantWorkspace] = Field(description="Private ones too.")
    document_count: int = Field(description="With those in the trash.")
    total_bytes: int = Field(description="As its quota counts them.")
    outsiders: list[TenantLink] = Field(description="Other tenants' people who lose a workspace.")
    detached_mirrors: list[TenantWorkspace] = Field(
        description="Other tenants' mirrors, which live on empty."
    )
    withdrawals: list[TenantLink] = Field(
        description="Its accounts in other tenants' workspaces. Their shared work stays."
    )
    blockers: list[TenantBlocker]
