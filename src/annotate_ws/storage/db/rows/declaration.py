"""The annotations that say what a column holds, and whether clones, copies and exports carry it.

    owner: Annotated[str, Address(account="owner_id"), EXPORT]

Every column has a `Carry`. A column of text, bytes or JSON also says whether it holds an email
address. Address changes, erasure, clones, copies and exports work from these declarations, and
`tests/storage/db/test_rows.py` fails on a column that lacks one.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, Flag, auto
from functools import cache
from typing import Any, NamedTuple, NotRequired, TypeVar, get_args, get_origin, get_type_hints

# The TypedDict of a table's rows.
RowType = type[Mapping[str, object]]
_Declared = TypeVar("_Declared", bound=RowType)

ROW_TYPES: dict[str, RowType] = {}
_TABLE_NAMES: dict[RowType, str] = {}


class Carry(Flag):
    """The operations that carry a column's value over unchanged."""

    # A clone or copy gets the column's default, or a value that its code works out.
    NOT_CARRIED = 0
    # A clone of the workspace, always or only if it is made `with_members`.
    CLONE = auto()
    CLONE_WITH_MEMBERS = auto()
    # A copy of the folder or document.
    COPY = auto()
    # A person's export, whenever it includes the row. `exports/sections.py` chooses the rows.
    EXPORT = auto()
    # Their export, but only while they can still see what the row is about.
    EXPORT_IF_VISIBLE = auto()
    # Their export, if they can still see what the row is about or nobody else has edited it.
    EXPORT_IF_OWN = auto()


NOT_CARRIED = Carry.NOT_CARRIED
CLONE = Carry.CLONE
CLONE_WITH_MEMBERS = Carry.CLONE_WITH_MEMBERS
COPY = Carry.COPY
EXPORT = Carry.EXPORT
EXPORT_IF_VISIBLE = Carry.EXPORT_IF_VISIBLE
EXPORT_IF_OWN = Carry.EXPORT_IF_OWN


@dataclass(frozen=True)
class Address:
    """A copy of an account's email address, or a list of them, stored so that reads need no join.

    An account that was deleted may have had the same address as a present one. Either of these
    columns tells the two apart. With neither, the address counts as the present account's, except
    in events from before that account was made, which a change of address leaves as they are.

    A workspace that holds an address learns of its change, and can keep the account's own admin
    from changing it (`account_in_use`). Consider that before letting users type in any address.
    """

    # The column with the id of the account.
    account: str | None = None
    # The column with the time at which the address was written.
    written_at: str | None = None


@dataclass(frozen=True)
class NameBeside:
    """A name of the person whose address is in `address_column`. It is blanked on their erasure."""

    address_column: str


class Other(Enum):
    """What a column holds, if that is neither an address nor a name."""

    # Nothing here is rewritten, even if a user has typed an address into it.
    NO_ADDRESS = auto()
    # A reply as JSON, whose fields are classified like the columns of the same names.
    STORED_REPLY = auto()
    # Prose, in which erasure replaces every occurrence of the address.
    MAIL_TEXT = auto()


NO_ADDRESS = Other.NO_ADDRESS
STORED_REPLY = Other.STORED_REPLY
MAIL_TEXT = Other.MAIL_TEXT

Holds = Address | NameBeside | Other


class Column(NamedTuple):
    name: str
    type: Any
    # Each is None if the column does not say.
    holds: Holds | None
    carry: Carry | None

    @property
    def is_list(self) -> bool:
        return get_origin(self.type) is list


def of_table(name: str) -> Callable[[_Declared], _Declared]:
    """Marks a TypedDict as the type of this table's rows."""

    def register(row_type: _Declared) -> _Declared:
        ROW_TYPES[name], _TABLE_NAMES[row_type] = row_type, name
        return row_type

    return register


def table_name(row_type: RowType) -> str:
    return _TABLE_NAMES[row_type]


@cache
def columns(row_type: RowType) -> tuple[Column, ...]:
    found = []
    annotated = get_type_hints(row_type, include_extras=True)
    for name, value_type in get_type_hints(row_type).items():
        marks = _marks(annotated[name])
        holds = next((mark for mark in marks if isinstance(mark, Holds)), None)
        carry = next((mark for mark in marks if isinstance(mark, Carry)), None)
        found.append(Column(name, value_type, holds, carry))
    return tuple(found)


def column_names(row_type: RowType) -> list[str]:
    return [column.name for column in columns(row_type)]


def carried(row_type: RowType, by: Carry) -> list[str]:
    """Return the names of the columns that any of the operations in `by` carries over."""
    return [column.name for column in columns(row_type) if column.carry and column.carry & by]


def _marks(hint: Any) -> tuple[object, ...]:
    if get_origin(hint) is NotRequired:
        [hint] = get_args(hint)
    return getattr(hint, "__metadata__", ())
