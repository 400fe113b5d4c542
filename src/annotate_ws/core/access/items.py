"""What the visibility check needs to know of a folder or a document, which it calls an item."""

from typing import TypedDict, TypeVar, cast


class TreeNode(TypedDict):
    """The row also has a parent column and, if it is a folder's, `restricted`.

    Folders and documents differ in those, so the functions below read them.
    """

    id: str
    sealed: bool


class Item(TreeNode):
    owner_id: int
    parent_owner_id: int | None


SomeItem = TypeVar("SomeItem", bound=Item)


class AncestorRow(TreeNode):
    parent_id: str | None
    restricted: bool


class ItemRow(Item):
    """A folder or a document that was looked up by its id alone."""

    parent_id: str | None
    restricted: bool
    is_folder: bool


def parent_of(node: TreeNode) -> str | None:
    return cast("str | None", node.get("parent_id") or node.get("folder_id"))


def is_restricted(node: TreeNode) -> bool:
    return bool(node.get("restricted"))


def may_be_folder(node: TreeNode) -> bool:
    """It is true of some documents too, where a query returns both kinds."""
    return node.get("restricted") is not None
