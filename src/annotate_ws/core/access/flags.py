"""The flags that a role can hold."""

from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache

from pydantic import ConfigDict, Field

from annotate_ws.kit.schemas import Input


def _flag(allows: str = "Stored for clients; the service does not act on it.") -> bool:
    # No default in the schema, or generated clients would send it and switch the flag off.
    return Field(default_factory=bool, description=allows)


class RoleFlagChanges(Input):
    """Flags to switch on or off."""

    upload: bool = _flag("Add folders and documents; change and delete one's own.")
    purge: bool = _flag("Delete other people's folders and documents.")
    viewown: bool = _flag("See one's own folders and documents.")
    viewall: bool = _flag("See all folders and documents.")
    edittags: bool = _flag("Edit doctags.")
    editusers: bool = _flag("Edit members' names and sig.")
    batchexport: bool = _flag()
    viewhome: bool = _flag()
    viewreviews: bool = _flag()
    viewnotesindex: bool = _flag()
    viewsearch: bool = _flag()
    viewdocsindex: bool = _flag()
    annotate: bool = _flag("Add notes; change one's own.")
    moderate: bool = _flag()
    editfiles: bool = _flag("Change other people's folders and documents.")
    useradmin: bool = _flag("Make any change to members and groups.")
    rolesadmin: bool = _flag("Edit roles.")
    adminws: bool = _flag("Administer the workspace.")
    createws: bool = _flag()
    moderatenotes: bool = _flag("Change other people's notes.")
    resolve: bool = _flag()
    exportdocs: bool = _flag()
    downloaddocs: bool = _flag("Fetch a document's file.")
    accessws: bool = _flag("Enter the workspace. No other flag counts without it.")
    sharews: bool = _flag("Add members.")

    def names(self) -> list[str]:
        return [flag for flag, held in self if held]


class RoleFlags(RoleFlagChanges):
    """What a role allows."""

    model_config = ConfigDict(extra="ignore", json_schema_serialization_defaults_required=True)


ALL_FLAGS = tuple(RoleFlags.model_fields)

# The flags that a share can give. On an item, `sharews` is the right to share that item.
CONTENT_FLAGS = frozenset(
    (
        *("viewall", "viewown", "upload", "editfiles", "purge", "sharews"),
        *("annotate", "moderatenotes", "downloaddocs"),
    )
)

_IMPLIES = {
    "adminws": (
        *("accessws", "viewall", "viewown", "upload", "editfiles", "purge"),
        *("sharews", "editusers", "useradmin", "rolesadmin", "edittags"),
    ),
    "useradmin": ("sharews", "editusers"),
    "viewall": ("viewown",),
}


def effective_flags(flags: Iterable[str]) -> dict[str, str]:
    """Map each flag in effect to the stored flag that gives it. The result is cached: read only."""
    return _effective_flags(tuple(flags))


def gives_more(flags: Iterable[str], *, than: Iterable[str]) -> bool:
    """Whether `flags` allow anything that `than` does not."""
    held = effective_flags(flags).keys()
    return "accessws" in held and not held <= effective_flags(than).keys()


@lru_cache(maxsize=1024)
def _effective_flags(flags: tuple[str, ...]) -> dict[str, str]:
    implied = {weaker: flag for flag in flags for weaker in _IMPLIES.get(flag, ())}
    return implied | {flag: flag for flag in flags}


def content_flags(flags: Iterable[str]) -> dict[str, str]:
    """Return the part of `effective_flags` that a share gives, if its role has these flags."""
    return {flag: by for flag, by in effective_flags(flags).items() if flag in CONTENT_FLAGS}


class ContentVisibility(IntEnum):
    """How much a set of flags lets its holder see, from least to most."""

    NOTHING = 0
    # The workspace itself, but none of its folders and documents.
    WORKSPACE = 1
    OWN_CONTENT = 2
    ALL_CONTENT = 3

    @classmethod
    def of(cls, flags: Iterable[str]) -> "ContentVisibility":
        held = effective_flags(flags)
        if "accessws" not in held:
            return cls.NOTHING
        if "viewall" in held:
            return cls.ALL_CONTENT
        return cls.OWN_CONTENT if "viewown" in held else cls.WORKSPACE

    @classmethod
    def through_share(cls, flags: Iterable[str]) -> "ContentVisibility":
        """Return what a share in a role with these flags shows. It does not need `accessws`."""
        return cls.of(("accessws", *flags))
