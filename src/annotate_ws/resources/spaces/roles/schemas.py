from pydantic import Field

from annotate_ws.core.access.flags import RoleFlagChanges, RoleFlags
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Name

ADMIN_ROLE_ID = 0

_EXAMPLE_FLAGS = {"accessws": True, "viewown": True, "upload": True}


class Role(Versioned):
    model_config = example(
        id=3, name="Student", flags=RoleFlags(**_EXAMPLE_FLAGS).model_dump(), version=1
    )

    id: int = Field(description="Role 0 is the admin role, and always holds every flag.")
    name: str
    flags: RoleFlags


class RolePage(Page[Role]):
    pass


class RoleCreate(Input):
    model_config = example(name="Student", flags=_EXAMPLE_FLAGS)

    name: Name
    flags: RoleFlagChanges = Field(
        default_factory=RoleFlagChanges, description="Those left out are off."
    )


class RoleUpdate(Input):
    model_config = example(flags={"upload": False})

    name: Name = omitted()
    flags: RoleFlagChanges = omitted("Those left out stay as they are.")
