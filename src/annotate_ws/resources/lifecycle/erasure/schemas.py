"""An erasure, and what it makes of stored resources and of the text of mail."""

import re
from typing import Any, NamedTuple

_ADDRESS_FIELDS = ("email", "owner", "author", "edited_by", "shared_by", "user")
_LIST_FIELDS = ("allowed_annotators", "denied_annotators")
_NAME_FIELDS = ("first_name", "last_name", "sig")
# What can stand beside an address in a sentence without making it another address.
_BOUNDARY = r"\s<>()\[\]\",;:"


class Erasure(NamedTuple):
    address: str
    placeholder: str

    def patterns(self) -> list[dict[str, Any]]:
        """A resource that `in_resource` would change contains one of these."""
        direct: list[dict[str, Any]] = [{field: self.address} for field in _ADDRESS_FIELDS]
        listed: list[dict[str, Any]] = [{field: [self.address]} for field in _LIST_FIELDS]
        return [*direct, *listed, *({"share": each} for each in direct)]

    def in_resource(self, resource: dict[str, Any]) -> dict[str, Any]:
        """Names go by the address beside them, so a namesake keeps theirs."""
        changes: dict[str, Any] = {
            field: self.placeholder
            for field in _ADDRESS_FIELDS
            if resource.get(field) == self.address
        }
        if "email" in changes:
            changes |= {field: "" for field in _NAME_FIELDS if field in resource}
        for field in resource.keys() & _LIST_FIELDS:
            changes[field] = [
                self.placeholder if each == self.address else each for each in resource[field]
            ]
        if share := resource.get("share"):
            changes["share"] = self.in_resource(share)
        return resource | changes

    def in_text(self, text: str) -> str:
        whole = rf"(?<![^{_BOUNDARY}]){re.escape(self.address)}(?=[.!?]*(?![^{_BOUNDARY}]))"
        return re.sub(whole, self.placeholder, text, flags=re.IGNORECASE)
