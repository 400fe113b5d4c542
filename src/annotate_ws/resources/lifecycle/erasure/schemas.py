"""An erasure, and what it makes of the text of mail."""

import re
from typing import NamedTuple

from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite

# What can stand beside an address in a sentence without making it another address.
_BOUNDARY = r"\s<>()\[\]\",;:"


class Erasure(NamedTuple):
    address: str
    placeholder: str

    @property
    def rewrite(self) -> Rewrite:
        return Rewrite(self.address, self.placeholder)

    def in_text(self, text: str) -> str:
        whole = rf"(?<![^{_BOUNDARY}]){re.escape(self.address)}(?=[.!?]*(?![^{_BOUNDARY}]))"
        return re.sub(whole, self.placeholder, text, flags=re.IGNORECASE)
