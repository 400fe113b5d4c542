"""Folding: reducing a name to the form that searches compare.

The result is stored as `folded_name`, so a change here needs a migration that recomputes it.
"""

import re
import unicodedata
from contextlib import suppress

# Marks that people leave out when they type. Marks that change the sound or meaning are not listed:
# kana voicing, the vowels of Indic scripts and Thai, and the stroke of "not equal".
_ACCENTS = re.compile(
    "["
    "\u0300-\u0337\u0339-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"  # Hebrew points
    "\u0610-\u061a\u0640\u064b-\u065f\u0670\u0730-\u074a"  # Arabic and Syriac vowels, tatweel
    "\u00ad\u200b-\u200f\ufe00-\ufe0f"  # Invisible characters
    "]"
)
_LATIN_AND_CYRILLIC = (*range(0xC0, 0x530), *range(0x1D00, 0x1F00), *range(0x2C60, 0x2C80))
_SPELLED_OUT = {"\u0131": "i", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0671": "\u0627"}


def _plain_letters() -> dict[int, str]:
    """Map letters that do not decompose, such as ø and ł, to the base letter in their name."""
    plain = {ord(letter): spelling for letter, spelling in _SPELLED_OUT.items()}
    for code in _LATIN_AND_CYRILLIC:
        base, _, mark = unicodedata.name(chr(code), "").partition(" WITH ")
        if mark:
            with suppress(KeyError):
                plain[code] = unicodedata.lookup(base)
    return plain


_PLAIN_LETTERS = _plain_letters()


def fold(name: str) -> str:
    """Remove case, accents and variant forms. The result does not depend on the database locale."""
    if name.isascii():
        return name.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", name))
    # Composed again, so that a part of a Hangul syllable or a voiced kana does not match.
    return unicodedata.normalize("NFC", bare.casefold().translate(_PLAIN_LETTERS))
