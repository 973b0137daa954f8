"""Headings and names, whatever their case, spacing and punctuation."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=10_000)
def key_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).replace("%", " percent ")
    return " ".join(re.findall(r"[^\W_]+", re.sub("['\u2019]", "", spaced.casefold())))


def squeezed(text: str) -> str:
    return key_of(text).replace(" ", "")


def listed(text: str) -> tuple[str, ...]:
    """A table's words are written as one string, for the eye."""
    return tuple(word.strip() for word in text.split(",") if word.strip())
