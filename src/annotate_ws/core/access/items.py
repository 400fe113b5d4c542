"""The columns that a `View` needs from an item, which is a folder or a document."""

from typing import TypedDict, TypeVar, cast


class TreeNode(TypedDict):
    """A row that has a position in the folder tree.

    It also has a parent column (`parent_id` or `folder_id`) and, if it is a folder, `restricted`.
    Folders and documents differ in those, so read them with the functions below.
    """

    id: str
    # A trashed item that counts as restricted, because a restricted folder above it was deleted.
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
    """True for every folder, and also for documents from a query that returns both kinds."""
    return node.get("restricted") is not None
