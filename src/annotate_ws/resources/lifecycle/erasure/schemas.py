"""The address to erase and its placeholder, and how it is replaced in the text of mail."""

import re
from typing import NamedTuple

from annotate_ws.resources.lifecycle.addresses.schemas import Rewrite

# The characters that can adjoin an address in a sentence without making it another address.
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
