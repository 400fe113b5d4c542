from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from annotate_ws.kit.ids import Id
from annotate_ws.kit.paging import Page, PageQuery
from annotate_ws.kit.schemas import example, omitted
from annotate_ws.kit.terms import words_in
from annotate_ws.kit.text import storable
from annotate_ws.resources.library.content.schemas import Document, Folder

MAX_QUERY_LENGTH = 500


def _with_words(text: str) -> str:
    if not words_in(storable(text)):
        raise ValueError("must contain a letter or a digit")
    return text


class SearchQuery(PageQuery):
    q: Annotated[str, Field(max_length=MAX_QUERY_LENGTH), AfterValidator(_with_words)] = Field(
        description="Words in any order, or their beginnings. All must be found. Case, accents "
        "and punctuation do not count.",
        examples=["annual rep"],
    )
    workspace_id: Id = omitted("Only what you see through this workspace.")


class SearchHit(BaseModel):
    """The field that `kind` names holds the item."""

    model_config = example(
        kind="folder",
        id="2026-01-31_abc234",
        name="Drafts",
        workspace_id=100000,
        folder=Folder.model_json_schema()["examples"][0],
        document=None,
    )

    kind: str = Field(description="`folder` or `document`. Later releases may add kinds.")
    id: str
    name: str
    workspace_id: int = Field(description="The one through which you see it: perhaps a mirror.")
    folder: Folder | None = None
    document: Document | None = None


class SearchPage(Page[SearchHit]):
    pass
