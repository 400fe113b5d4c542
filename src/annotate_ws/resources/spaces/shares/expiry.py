"""The rule that nobody may use a share to extend their own access."""

from collections.abc import Iterable
from datetime import datetime

from annotate_ws.core.access.flags import content_flags
from annotate_ws.core.access.permissions import Access
from annotate_ws.kit.errors import Forbidden


def outlasts(expires_at: datetime | None, other: datetime | None) -> bool:
    """Whether `expires_at` is later than `other`. None means that a share never expires."""
    return other is not None and (expires_at is None or expires_at > other)


def check_own_expiry(rights: Access, flags: Iterable[str], expires_at: datetime | None) -> None:
    """Refuse to give the caller flags until `expires_at` unless they hold them that long."""
    lasting = (each for each in rights.grants if not outlasts(expires_at, each.expires_at))
    kept = {flag for each in lasting for flag in content_flags(each.role_flags)}
    if not (rights.bypasses_restrictions or all(map(rights.by_role, set(flags) - kept))):
        raise Forbidden("you may not make your own access last longer", "exceeds_own_flags")
