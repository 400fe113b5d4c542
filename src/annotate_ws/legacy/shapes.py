"""The JSON objects of a workspace's details, in both directions.

Each `read_` function accepts what the matching `write_` function produces, so a client can send the
details back unchanged.
"""

from typing import Any

from pydantic import BaseModel

from annotate_ws.core.access.flags import ALL_FLAGS
from annotate_ws.legacy import values
from annotate_ws.legacy.params import FieldMap, Schema, build, translate, unknown_keys
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes.schemas import Doctype, DoctypeUpdate
from annotate_ws.resources.queries.details.schemas import WorkspaceDetails
from annotate_ws.resources.spaces.members.schemas import Member
from annotate_ws.resources.spaces.roles.schemas import Role
from annotate_ws.resources.spaces.settings.schemas import WorkspaceSettings, WorkspaceSettingsUpdate
from annotate_ws.resources.spaces.workspaces.schemas import Workspace, WorkspaceUpdate

Json = dict[str, Any]

_NAME: FieldMap = {"name": ("name", values.text)}
_INFO: FieldMap = {
    "name": ("title", values.text),
    "about": ("about", values.text),
    "owner": ("owner", values.address),
    "archived": ("archived", values.switch),
}
_SETTINGS: FieldMap = {
    "note_style": ("noteStyle", values.text),
    "thumb_size": ("thumbSize", values.text),
    "to_options": ("toOptions", values.text),
}
_GROUP: FieldMap = {**_NAME, "member_ids": ("members", values.numbers)}
_FLAGS: FieldMap = {flag: (flag, values.switch) for flag in ALL_FLAGS}
_DOCTAG: FieldMap = {**_NAME, "color": ("color", values.word)}
_CUSTOM_FIELD: FieldMap = {**_NAME, "type": ("type", values.keyword)}
_SENT_FIELD: FieldMap = {**_CUSTOM_FIELD, "renamed_from": ("renamedFrom", values.text)}


def _read_custom_fields(value: Any) -> list[Json]:
    return [
        translate(_SENT_FIELD, field) | {"extra": unknown_keys(_SENT_FIELD, field)}
        for field in map(values.mapping, values.array(value))
    ]


_DOCTYPE: FieldMap = {
    **_NAME,
    "about": ("about", values.text),
    "add_notes": ("addNotes", values.switch),
    "to_choice": ("toChoice", values.text),
    "default_to": ("defaultTo", values.text),
    "new_tags": ("newTags", values.switch),
    "download": ("download", values.switch),
    "custom_fields": ("customFields", _read_custom_fields),
}


def read_info(source: Json) -> WorkspaceUpdate:
    return build(WorkspaceUpdate, _INFO, source)


def read_settings(source: Json) -> WorkspaceSettingsUpdate:
    return build(WorkspaceSettingsUpdate, _SETTINGS, source, extra=unknown_keys(_SETTINGS, source))


def read_group(schema: type[Schema], source: Json) -> Schema:
    return build(schema, _GROUP, source)


def read_role(schema: type[Schema], source: Json) -> Schema:
    return build(schema, _NAME, source, flags=translate(_FLAGS, source))


def read_doctype(schema: type[Schema], source: Json) -> Schema:
    return build(schema, _DOCTYPE, source, extra=unknown_keys(_DOCTYPE, source, "id"))


def keep_shadowed_keys(wanted: DoctypeUpdate, doctype: Doctype) -> None:
    """Copy into `wanted` the stored `extra` keys of custom fields that this API cannot express.

    The legacy form merges `extra` into the field, so a key such as `type` is hidden by the field's
    own. It can be neither shown nor sent, and an update would otherwise lose it.
    """
    extras = {field.name: field.extra for field in doctype.custom_fields}
    for field in wanted.custom_fields:
        extra = extras.get(field.renamed_from or field.name, {})
        field.extra |= {key: extra[key] for key, _ in _SENT_FIELD.values() if key in extra}


def read_doctag(schema: type[Schema], source: Json) -> Schema:
    # The name is returned as `tag`. If `name` is sent too, it is the client's edit, and wins.
    return build(schema, _DOCTAG, {"name": source["tag"]} | source if "tag" in source else source)


def write_summary(workspace: Workspace) -> Json:
    return {
        "id": str(workspace.id),
        "title": workspace.name,
        "about": workspace.about,
        "created": workspace.created_at.date(),
        "owner": workspace.owner,
    }


def write_info(workspace: Workspace) -> Json:
    return write_summary(workspace) | {"archived": int(workspace.archived)}


def write_details(details: WorkspaceDetails) -> Json:
    return {
        "info": write_info(details.workspace),
        "users": [_write_member(member) for member in details.members],
        "usercount": details.member_count,
        "groups": [{"id": group.id} | _renamed(_GROUP, group) for group in details.groups],
        "roles": [_write_role(role) for role in details.roles],
        "doctypes": [_write_doctype(doctype) for doctype in details.doctypes],
        "doctags": [_write_doctag(doctag) for doctag in details.doctags],
        "settings": _write_settings(details.settings),
    }


def _write_member(member: Member) -> Json:
    return {
        "id": member.id,
        "email": member.email,
        "firstname": member.first_name,
        "lastname": member.last_name,
        "roleid": member.role_id,
        "sig": member.sig,
    }


def _write_role(role: Role) -> Json:
    return {"id": role.id, "name": role.name} | {flag: int(held) for flag, held in role.flags}


def _write_doctype(doctype: Doctype) -> Json:
    fields = [
        _renamed(_CUSTOM_FIELD, each) | unknown_keys(_SENT_FIELD, each.extra)
        for each in doctype.custom_fields
    ]
    known = {"id": doctype.id} | _renamed(_DOCTYPE, doctype) | {"customFields": fields}
    return _with_extra(known, doctype.extra)


def _write_doctag(doctag: Doctag) -> Json:
    return {"id": doctag.id, "tag": doctag.name, "color": doctag.color}


def _write_settings(settings: WorkspaceSettings) -> Json:
    return _with_extra(_renamed(_SETTINGS, settings), settings.extra)


def _renamed(fields: FieldMap, model: BaseModel) -> Json:
    """Return the model's values under their legacy names."""
    return {name: getattr(model, field) for field, (name, _) in fields.items()}


def _with_extra(known: Json, extra: Json) -> Json:
    return known | {key: value for key, value in extra.items() if key not in known}
