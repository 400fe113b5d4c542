from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from annotate_ws.kit.ids import Ids
from annotate_ws.kit.paging import Page
from annotate_ws.kit.schemas import Input, Versioned, example, omitted
from annotate_ws.kit.text import Name


class Group(Versioned):
    model_config = example(id=1, name="Reviewers", member_ids=[1, 2], version=1)

    id: int
    name: str
    member_ids: list[int] = Field(description="In rising order. Only you, if the roster is hidden.")
    # The caller's member id, if the roster is hidden from them. It sets their ETag apart.
    lone_member_id: SkipJsonSchema[int | None] = Field(None, exclude=True)

    def etag(self) -> str:
        return f'"{self.version}-m{self.lone_member_id}"' if self.lone_member_id else super().etag()


class GroupPage(Page[Group]):
    pass


class GroupCreate(Input):
    model_config = example(name="Reviewers", member_ids=[1, 2])

    name: Name
    member_ids: Ids = Field(default_factory=list)


class GroupUpdate(Input):
    model_config = example(member_ids=[1])

    name: Name = omitted()
    member_ids: Ids = omitted("Replaces the list.")
