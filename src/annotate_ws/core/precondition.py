"""A caller's condition on the version of the resource that it changes, as from `If-Match`."""

from dataclasses import dataclass
from typing import Literal

from annotate_ws.kit.errors import VersionMismatch

Versions = frozenset[int] | Literal["any"]


@dataclass(frozen=True, slots=True)
class Precondition:
    one_of: Versions | None = None
    none_of: Versions | None = None

    def check(self, version: int | None) -> None:
        """Raise unless the condition holds. A version of None means that there is no resource."""
        if version is None:
            if self.one_of is not None:
                raise VersionMismatch("it does not exist yet")
        elif self.one_of is not None and not _includes(self.one_of, version):
            raise VersionMismatch(f"it has changed since you read it, and is at version {version}")
        elif self.none_of is not None and _includes(self.none_of, version):
            raise VersionMismatch(f"it exists, at version {version}, which you ruled out")


def _includes(versions: Versions, version: int) -> bool:
    return versions == "any" or version in versions
