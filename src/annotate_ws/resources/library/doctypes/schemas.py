from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, Field

from annotate_ws.kit.limits import current_limits
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Extra, Input, Versioned, example, omitted
from annotate_ws.kit.text import Line, Name, Text

FieldType = Literal["string", "text", "number", "date", "user", "tag", "document"]

_ADD_NOTES = "Whether documents of this type take notes."
_DOWNLOAD = "Whether their files can be fetched."
_FOR_CLIENTS = "Stored for annotation clients."
_EXAMPLE_FIELD = {"name": "total", "type": "number"}


class CustomFieldInput(Input):
    name: Name
    type: FieldType
    extra: Extra = Field(default_factory=dict, description="Keys of your own.")
    renamed_from: Annotated[Name, Field(exclude=True)] = omitted(
        "In an update, the field's name until now. Documents keep their values."
    )


def _distinct_names(fields: list[CustomFieldInput]) -> list[CustomFieldInput]:
    if len(fields) > (limit := current_limits.get().max_tags):
        raise ValueError(f"must have at most {limit} fields")
    if len({field.name for field in fields}) < len(fields):
        raise ValueError("two fields have the same name")
    return fields


CustomFields = Annotated[
    list[CustomFieldInput], Field(fail_fast=True), AfterValidator(_distinct_names)
]


class CustomField(BaseModel):
    name: str
    type: FieldType
    extra: dict[str, Any]


class Doctype(Versioned):
    model_config = example(
        id=1,
        name="Invoice",
        about="",
        add_notes=True,
        download=True,
        new_tags=True,
        to_choice="free",
        default_to="_viewers",
        custom_fields=[_EXAMPLE_FIELD | {"extra": {}}],
        extra={},
        version=1,
    )

    id: int
    name: str
    about: str
    add_notes: bool = Field(description=_ADD_NOTES)
    download: bool = Field(description=_DOWNLOAD)
    new_tags: bool = Field(description=_FOR_CLIENTS)
    to_choice: str = Field(description=_FOR_CLIENTS)
    default_to: str = Field(description=_FOR_CLIENTS)
    custom_fields: list[CustomField]
    extra: Extra


class DoctypePage(Page[Doctype]):
    pass


class DoctypeCreate(Input):
    model_config = example(name="Invoice", custom_fields=[_EXAMPLE_FIELD])

    name: Name
    about: Text = ""
    add_notes: bool = Field(True, description=_ADD_NOTES)
    download: bool = Field(True, description=_DOWNLOAD)
    new_tags: bool = Field(True, description=_FOR_CLIENTS)
    to_choice: Line = Field("free", description=_FOR_CLIENTS)
    default_to: Line = Field("_viewers", description=_FOR_CLIENTS)
    custom_fields: CustomFields = Field(default_factory=list)
    extra: Extra = Field(default_factory=dict)


class DoctypeUpdate(Input):
    model_config = example(download=False)

    name: Name = omitted()
    about: Text = omitted()
    add_notes: bool = omitted(_ADD_NOTES)
    download: bool = omitted(_DOWNLOAD)
    new_tags: bool = omitted(_FOR_CLIENTS)
    to_choice: Line = omitted(_FOR_CLIENTS)
    default_to: Line = omitted(_FOR_CLIENTS)
    custom_fields: CustomFields = omitted("Replaces the list.")
    extra: Extra = omitted()
