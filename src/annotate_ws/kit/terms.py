"""Splitting folders, documents, notes and search queries into words.

A row's `terms` column has two lines of folded words, each word preceded by a space. The first line
holds the index keys, which only find candidates. The second holds the words that are not keys
themselves, so that the whole column decides exactly whether the row matches. A change here needs a
migration that recomputes the column.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from typing import Any, Literal, NamedTuple

from annotate_ws.kit.folding import fold

SEARCHED = frozenset(("name", "title", "description", "tags", "text", "subject", "context"))

# Replaces the keys of a row that has too many. Every search also asks the index for this key, so
# such a row is always a candidate.
OVERLONG = "*"

_MAX_KEY_LENGTH = 32
_MAX_BYTES_OF_KEYS = 128 * 1024

# Thai, Lao, Burmese, Khmer, Hangul, kana and Han, in which spaces do not mark each word.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u3005-\u31ff\u3400-\u9fff"
    "\uac00-\ud7ff\uf900-\ufaff\U00020000-\U0003ffff]"
)
_DIGITS_OR_LETTERS = re.compile(r"\d+|\D+")
# Normalising is quadratic in the length of a run of accents, so a run longer than any language has
# is split with spaces.
_LONG_RUN_OF_MARKS = re.compile(r"[\W\uff9e\uff9f]{64}")


class Word(NamedTuple):
    """A run of letters and digits. `is_unspaced` marks a script that is written without spaces."""

    text: str
    is_unspaced: bool

    @property
    def needle(self) -> str:
        """The substring to look for in `terms`.

        It matches at the start of a word or, in an unspaced script, anywhere.
        """
        return self.text if self.is_unspaced else f" {self.text}"

    @property
    def keys(self) -> list[str]:
        """This word's index keys. A matching row has a key that starts with each of them."""
        if self.is_unspaced:
            return [self.text[start : start + 2] for start in range(len(self.text))]
        return [self.text[:_MAX_KEY_LENGTH]]


def words_in(text: str) -> list[Word]:
    runs = groupby(fold(_LONG_RUN_OF_MARKS.sub(r"\g<0> ", text)), _kind_of)
    return [*dict.fromkeys(Word("".join(run), kind == "unspaced") for kind, run in runs if kind)]


def terms_of(row: Mapping[str, Any]) -> str:
    """Compute the `terms` column of a folder, document or note from its other columns."""
    texts = [row.get(field) or "" for field in SEARCHED - {"tags"}]
    words = set(_with_parts(words_in(" ".join([*texts, *row.get("tags", ())]))))
    keys = {key for word in words for key in word.keys}
    if len(_line(keys).encode()) > _MAX_BYTES_OF_KEYS:
        keys = {OVERLONG}
    return f"{_line(keys)}\n{_line({word.text for word in words} - keys)}"


def _with_parts(words: Iterable[Word]) -> Iterator[Word]:
    """Yield each word and its later runs of digits or letters, so that `2026` finds `scan2026`."""
    for word in words:
        yield word
        if not word.is_unspaced:
            yield from (Word(part, False) for part in _DIGITS_OR_LETTERS.findall(word.text)[1:])


def _line(words: set[str]) -> str:
    return "".join(f" {word}" for word in sorted(words))


@lru_cache(maxsize=8192)
def _kind_of(character: str) -> Literal["spaced", "unspaced"] | None:
    if unicodedata.category(character)[0] not in "LMN":
        return None
    return "unspaced" if _UNSPACED.match(character) else "spaced"
