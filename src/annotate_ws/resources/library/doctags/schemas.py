from typing import Annotated

from pydantic import Field

from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Name

Color = Annotated[
    str,
    Field(pattern=r"^(#[0-9a-fA-F]{3,8}|[a-zA-Z]{3,20})$", description="A CSS hex colour or name."),
]


class Doctag(Versioned):
    model_config = example(id=1, name="Urgent", color="#f9625c", version=1)

    id: int
    name: str
    color: str


class DoctagPage(Page[Doctag]):
    pass


class DoctagCreate(Input):
    model_config = example(name="Urgent", color="#f9625c")

    name: Name
    color: Color = "#cccccc"


class DoctagUpdate(Input):
    model_config = example(color="#2a9d8f")

    name: Name = omitted()
    color: Color = omitted()
