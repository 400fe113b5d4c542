"""Mapping a document's doctype, custom fields and doctags to those of the target workspace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from annotate_ws.resources.library.content.repository.items import DOCUMENTS
from annotate_ws.resources.library.doctags import repository as doctags
from annotate_ws.resources.library.doctags.schemas import Doctag
from annotate_ws.resources.library.doctypes import repository as doctypes
from annotate_ws.resources.library.doctypes.schemas import Doctype, FieldType
from annotate_ws.resources.library.documents.classification import field_types
from annotate_ws.resources.library.transfers.repository import placement
from annotate_ws.resources.library.transfers.transfer import Transfer
from annotate_ws.storage.db.rows.content import DocumentRow

Label = TypeVar("Label", Doctype, Doctag)


@dataclass(frozen=True, slots=True)
class Labels:
    """The labels of both workspaces. Doctypes and doctags match by name, and members by account.

    Every map is keyed by the id at the source.
    """

    transfer: Transfer
    same_workspace: bool
    doctypes: dict[int | None, Doctype]
    new_doctypes: dict[int | None, Doctype]
    doctag_names: dict[int, str]
    new_doctag_ids: dict[int, int]
    new_member_ids: dict[int, int]

    @classmethod
    async def of(cls, transfer: Transfer) -> Self:
        db, here, there = transfer.source.db, transfer.source.access, transfer.target.access
        old_id, new_id = here.content_id, there.content_id
        types, tags = await doctypes.page(db, old_id), await doctags.page(db, old_id)
        new_types, new_tags = await doctypes.page(db, new_id), await doctags.page(db, new_id)
        # Matching members would reveal them to a guest, or to a member of a mirror.
        knows_members = not (here.is_guest or there.is_guest or here.snapshot.master_id)
        return cls(
            transfer,
            old_id == new_id,
            {each.id: each for each in types},
            {each.id: each for each in types}
            if old_id == new_id
            else dict(_match_by_name(types, new_types).items()),
            {each.id: each.name for each in tags},
            {id_: each.id for id_, each in _match_by_name(tags, new_tags).items()},
            await placement.common_members(db, old_id, new_id) if knows_members else {},
        )

    async def carried(self, originals: list[DocumentRow]) -> dict[str, dict[str, Any]]:
        """Return the label columns for each document that has a doctype or doctags, by its new id.

        Every document of the transfer must be at the target already, since fields may link to them.
        """
        links = await self._links(originals)
        return {
            self.transfer.new_id(row["id"]): self._typed(row, links)
            | {"doctag_ids": self._doctag_ids(row)}
            for row in originals
            if row["doctype_id"] is not None or row["doctag_ids"]
        }

    def _doctag_ids(self, row: DocumentRow) -> list[int]:
        if self.same_workspace:
            return list(row["doctag_ids"])
        for doctag_id in set(row["doctag_ids"]) - self.new_doctag_ids.keys():
            self.transfer.record_loss("doctag", self.doctag_names[doctag_id])
        return sorted(
            {self.new_doctag_ids[i] for i in row["doctag_ids"] if i in self.new_doctag_ids}
        )

    def _typed(self, row: DocumentRow, links: dict[str, str | None]) -> dict[str, Any]:
        """Return a document's `doctype_id` and `fields` at the target, and record what is lost."""
        old, new = self.doctypes.get(row["doctype_id"]), self.new_doctypes.get(row["doctype_id"])
        if old and not new:
            self.transfer.record_loss("doctype", old.name)
        before, after, fields = field_types(old), field_types(new), {}
        for name, value in row["fields"].items():
            if before[name] == "document" and value not in links:
                continue  # The caller does not see that it has a value.
            new_value = self._value(before[name], value, links)
            if new_value is None or after.get(name) != before[name]:
                self.transfer.record_loss("field", name)
            else:
                fields[name] = new_value
        return {"doctype_id": new.id if new else None, "fields": fields}

    def _value(self, field_type: FieldType, value: Any, links: dict[str, str | None]) -> Any:
        match field_type:
            case "document":
                return links[value]
            case "user" if not self.same_workspace:
                return self.new_member_ids.get(value)
            case "tag" if not self.same_workspace:
                return self.new_doctag_ids.get(value)
        return value

    async def _links(self, originals: list[DocumentRow]) -> dict[str, str | None]:
        """Map each linked document that the caller sees to the id to link to at the target.

        A link is the value of a custom field of type `document`. None means that it is lost.
        """
        transfer, view = self.transfer, self.transfer.source.renewed_view()
        new_ids = {
            value: transfer.new_id(value)
            for row in originals
            for name, field_type in field_types(self.doctypes.get(row["doctype_id"])).items()
            if field_type == "document" and (value := row["fields"].get(name))
        }
        target = transfer.target
        rows = await placement.find_many(
            target.db, DOCUMENTS, target.workspace_id, [*new_ids.values()]
        )
        arrived, at_source = {row["id"] for row in rows}, await view.look_up(new_ids)
        links: dict[str, str | None] = {}
        for old_id, new_id in new_ids.items():
            if new_id in arrived:
                links[old_id] = new_id
            elif view.is_uniform or (old_id in at_source and view.sees(at_source[old_id])):
                links[old_id] = old_id if self.same_workspace else None
        return links


def _match_by_name(old: Sequence[Label], new: Sequence[Label]) -> dict[int, Label]:
    """Map each old label's id to the new label with the same name: the oldest, if several."""
    by_name = {each.name: each for each in reversed(new)}
    return {each.id: by_name[each.name] for each in old if each.name in by_name}
