"""Reply models, exports and the address rewriter agree with what `storage/db/rows/` declares."""

from collections import defaultdict
from datetime import datetime
from types import NoneType, UnionType
from typing import Union, get_args, get_origin

import pytest
from pydantic import BaseModel

from annotate_ws.app import ROUTERS
from annotate_ws.resources.feed.events.schemas import Event
from annotate_ws.resources.identity.accounts.schemas import Account
from annotate_ws.resources.library.content.schemas import Document, Folder
from annotate_ws.resources.library.folders.schemas import TreeFolder
from annotate_ws.resources.lifecycle.addresses import replies, repository
from annotate_ws.resources.lifecycle.exports import schemas as exports
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.shares.schemas import Share
from annotate_ws.storage.db.rows.declaration import (
    EXPORT,
    EXPORT_IF_OWN,
    EXPORT_IF_VISIBLE,
    ROW_TYPES,
    Address,
    NameBeside,
    carried,
    column_names,
    columns,
)

WITHOUT_TEXT = {int, float, bool, datetime, list[int], NoneType}
# The model that shows each table in an export, and the columns that it shows under other names.
EXPORTED_AS = {
    "accounts": (Account, set()),
    "contacts": (exports.ExportedPerson, {"email"}),
    "workspaces": (exports.ExportedPlace, set()),
    "members": (Member, set()),
    "groups": (exports.ExportedGroup, set()),
    "shares": (Share, {"kind", "item_id"}),
    "folders": (Folder, set()),
    "documents": (Document, set()),
    "notes": (exports.ExportedNote, set()),
    "events": (exports.ExportedEvent, {"exact_type"}),
}


def alternatives(hint):
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def sent_fields(model):
    return {name: field for name, field in model.model_fields.items() if not field.exclude}


def stored_models():
    """Those of events' resources, and of the replies to calls that take an idempotency key."""
    hints = [each for f in Event.model_fields.values() for each in alternatives(f.annotation)]
    in_events = {each for each in hints if isinstance(each, type) and issubclass(each, BaseModel)}
    routes = [route for router in ROUTERS for route in router.routes]
    return in_events | {route.response_model for route in routes if route.status_code == 201}


def unclassified(model):
    return [
        name
        for name, field in sent_fields(model).items()
        if name not in replies.FIELDS and not set(alternatives(field.annotation)) <= WITHOUT_TEXT
    ]


@pytest.mark.parametrize("model", sorted(stored_models(), key=str))
def test_every_field_of_a_stored_reply_is_classified(model):
    assert unclassified(model) == [], "name it like its column, or list it in addresses/replies.py"


def test_an_unclassified_field_is_noticed():
    class Extended(Folder):
        not_a_column: str | None
        nor_is_this: int

    assert unclassified(Extended) == ["not_a_column"]


def test_a_name_that_holds_an_address_in_one_table_does_in_all():
    """Stored replies are rewritten by the names of their fields."""
    kinds = defaultdict(set)
    for row_type in ROW_TYPES.values():
        for column in columns(row_type):
            is_rewritten = isinstance(column.holds, Address | NameBeside)
            kinds[column.name].add(type(column.holds) if is_rewritten else None)
    assert [name for name, found in kinds.items() if len(found) > 1] == []


def test_no_table_with_an_address_is_beyond_the_rewriter():
    outside = {
        table
        for table, row_type in ROW_TYPES.items()
        if row_type not in repository.WORKSPACE_TABLES
        and any(isinstance(column.holds, Address) for column in columns(row_type))
    }
    advice = "a table outside workspaces needs a step in address_change.py and in erasure/"
    assert outside == {"accounts", "contacts", "events", "mails"}, advice


@pytest.mark.parametrize("table", ROW_TYPES)
def test_an_export_shows_exactly_the_columns_that_are_marked_for_it(table):
    marked = carried(ROW_TYPES[table], EXPORT | EXPORT_IF_VISIBLE | EXPORT_IF_OWN)
    model, renamed = EXPORTED_AS.get(table, (BaseModel, set()))
    shown = sent_fields(model).keys() & column_names(ROW_TYPES[table]) | renamed
    assert set(marked) == shown, "the marks must match the model in lifecycle/exports/"


def test_the_tree_has_every_field_of_a_folder():
    only_after_a_copy = {"not_carried"}
    assert set(column_names(TreeFolder)) == sent_fields(Folder).keys() - only_after_a_copy
