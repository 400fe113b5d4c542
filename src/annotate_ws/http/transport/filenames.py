"""The name of an uploaded file, in the ways that clients write it."""

import base64
import quopri
import re
from urllib.parse import unquote_to_bytes

from python_multipart.multipart import parse_options_header

from annotate_ws.http.transport.fields import decode

# RFC 7578 rules out both `filename*` and the encoded words of mail headers (RFC 2047), yet .NET's
# HttpClient sends both for a name that is not ASCII.
_EXTENDED = re.compile(rb";\s*filename\*=([\w-]*)'[\w-]*'([^\s;\"]+)\s*(?:;|$)", re.IGNORECASE)
_ENCODED_WORD_B = re.compile(
    rb"=\?([\w-]+)\?B\?((?:[a-z0-9+/]{4})*(?:[a-z0-9+/]{2}==|[a-z0-9+/]{3}=)?)\?=", re.IGNORECASE
)
_ENCODED_WORD_Q = re.compile(rb"=\?([\w-]+)\?Q\?([^?\s]*)\?=", re.IGNORECASE)


def filename_in(disposition: bytes, charset: str) -> str:
    # Browsers write a quote as %22, and leave a percent sign as it is.
    name = parse_options_header(disposition)[1].get(b"filename", b"").replace(b"%22", b'"')
    if found := _EXTENDED.search(disposition):
        name, charset = unquote_to_bytes(found[2]), found[1].decode()
    elif found := _ENCODED_WORD_B.fullmatch(name):
        name, charset = base64.b64decode(found[2]), found[1].decode()
    elif found := _ENCODED_WORD_Q.fullmatch(name):
        name, charset = quopri.decodestring(found[2], header=True), found[1].decode()
    return decode("filename", name, charset)
