"""Generated clients take parameters by position, so later ones must follow the released ones."""

from typing import Any

from pydantic import Field

SINCE = "x-since-release"


def since(release: int) -> Any:
    """Annotates a query parameter that its operation gained in the release of this number."""
    return Field(json_schema_extra={SINCE: release})
