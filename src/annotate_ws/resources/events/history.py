"""How far back a reader may look."""

from annotate_ws.core.access.permissions import Access


def start_of(access: Access) -> int:
    """The revision after which the reader has seen what they see now."""
    return 0 if "adminws" in access.flags else access.standing.sight_since or 0
