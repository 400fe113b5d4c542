"""Marking the query parameters that were added to an operation after its first release.

Generated clients take parameters by position, so the OpenAPI document lists newer ones last.
"""

from typing import Any

from pydantic import Field

SINCE = "x-since-release"


def since(release: int) -> Any:
    """Annotate a query parameter with the number of the release that added it (1 is the first)."""
    return Field(json_schema_extra={SINCE: release})
