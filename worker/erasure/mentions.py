"""Finding a person in free text: where it is certainly them, and where it may be."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from shared.errors import quoted
from worker.erasure.identity import Identity

Place = tuple[int, int]
PSEUDONYM = re.compile(r"erased-[0-9a-f]{8}")
_DISTINCTIVE = 5  # characters of an id that no sentence would have by chance, if it is not all letters
_LETTER = r"[^\W\d_\u2e80-\U0010ffff]"  # of a script that puts spaces between words
_WORD = re.compile(r"[^\W\d_]+(?:['\u2019][^\W\d_]+)?")
_NOTHING = "(?!)"

# Evenhand's own ways of naming an analyst, in this release and earlier ones. Any other is listed as doubtful.
_IN_A_MESSAGE = (
    r"\b(?:analysts?|analysts '[^']*' and|profile of|whether|pinned_to) {quoted}",
    r"\bnot_by \[[^\]]*?{quoted}",
    r"{quoted} may not do task",
    r"(?:^|: |, ){bare}(?= (?:worked on|completed) .*?, though they)",
    r" \((?:by|from) {bare}\)",
    r" \({bare} and [^)]*\)",
    r" \([^)]* and {bare}\)",
    r"With time to spare, but [^:]*: (?:[^:]*?, )??{bare}(?=, |\.$|\. With| and [\d,]+ more)",
)
_BY_NAME = r" by {quoted}, so it counts"


class Found(NamedTuple):
    certain: list[Place]
    doubtful: list[Place]


class Mentions:
    def __init__(self, identity: Identity, more_words: Iterable[str] = ()) -> None:
        analyst = identity.analyst
        own = set(identity.names)
        if not PSEUDONYM.fullmatch(analyst):
            own.add(analyst)
        others = _others(identity)
        shared = {other.lower() for other in others}
        unshared = {each for each in own if each.lower() not in shared}
        words = {form.lower() for each in (*_words_of(own, identity), *more_words) for form in _spellings(each)}

        self.sender_names = {name for name in own if name not in others}
        self._colleagues = identity.colleagues
        self._signs = words
        self._doubtful = re.compile(_run_of(words), re.IGNORECASE)
        # A colleague who is called just what they are is no reason to pass over a word, only to doubt it.
        kept_apart = {other for other in shared - words if self._doubtful.search(other)}
        patterns = {other: _whole(other) for other in kept_apart}
        certain = _certain_patterns(unshared, identity)
        longest_first = sorted((patterns | certain).items(), key=lambda pair: (-len(pair[0]), pair[0]))
        choices = [f"({pattern})" if word in certain else f"(?i:{pattern})" for word, pattern in longest_first]
        self._settled = re.compile("|".join([PSEUDONYM.pattern, *choices]))
        self._in_a_message = _message_patterns(analyst, self.sender_names)

    def may_be_in(self, text: str) -> bool:
        lowered = text.lower()
        return any(sign in lowered for sign in self._signs)

    def find(self, text: str, is_a_message: bool = False) -> Found:
        certain = []
        if is_a_message:
            for pattern in self._in_a_message:
                places = [match.span("who") for match in pattern.finditer(text)]
                certain += places
                text = _blanked(text, places)
        settled = list(self._settled.finditer(text))
        certain += [match.span() for match in settled if match.lastindex]
        rest = self._doubtful.finditer(_blanked(text, [match.span() for match in settled]))
        doubtful = [match.span() for match in rest if not (is_a_message and match[0] in self._colleagues)]
        return Found(sorted(certain), doubtful)


def replaced(text: str, places: Iterable[Place], by: str) -> str:
    pieces: list[str] = []
    last = 0
    for start, end in sorted(places):
        pieces += text[last:start], by
        last = end
    return "".join([*pieces, text[last:]])


def has_word(text: str, word: str) -> bool:
    return any(re.search(_whole(form), text, re.IGNORECASE) for form in _spellings(word))


def _blanked(text: str, places: Iterable[Place]) -> str:
    for start, end in places:
        text = text[:start] + "\0" * (end - start) + text[end:]
    return text


def _others(identity: Identity) -> set[str]:
    """A manager's token under their full name or address is taken to be theirs."""
    own = {name.lower() for name in identity.names if _is_full(name) or "@" in name}
    holders = {name for name in identity.token_holders if name.lower() not in own}
    return holders.union(identity.colleagues, *identity.colleagues.values())


def _is_full(name: str) -> bool:
    return len(name.split()) > 1


def _is_distinctive(identity: Identity) -> bool:
    id_ = identity.analyst
    is_no_word = any(map(str.isalpha, id_)) and re.search(r"[\d._@]", id_) is not None
    return len(id_) >= _DISTINCTIVE and is_no_word and not identity.is_also_a_key


def _certain_patterns(own: set[str], identity: Identity) -> dict[str, str]:
    """A name's case counts: "mark price" is not Mark Price."""
    patterns: dict[str, str] = {}
    for each in own:
        if _is_full(each):
            forms = {unicodedata.normalize(form, case) for form in ("NFC", "NFD") for case in (each, each.upper())}
            patterns |= {form: re.escape(form) for form in forms}
        elif "@" in each[1:] or (each == identity.analyst and _is_distinctive(identity)):
            patterns[each] = f"(?i:{re.escape(each)})"
    return {word: rf"(?<!\w)(?<!\w[.@+-]){pattern}(?!\w|[.@+-]\w)" for word, pattern in patterns.items()}


def _words_of(own: set[str], identity: Identity) -> set[str]:
    words = set(own)
    for each in own:
        name, at, _ = each.partition("@")
        if at and name:
            words.add(name)
        if each not in identity.names and re.search(r"\d", name):
            continue  # an id such as analyst-3 is made of no name
        parts = _WORD.findall(unicodedata.normalize("NFC", name))
        capitalised = [part for part in parts if not part.islower()]  # not "de" or "van"
        words.update(part for part in capitalised or parts if len(part) > 1)
        if len(parts) > 1 and len(parts[-1]) > 2:
            words.add(parts[0][0] + parts[-1])
    return words


def _spellings(word: str) -> set[str]:
    apart = unicodedata.normalize("NFD", word)
    unaccented = "".join(character for character in apart if not unicodedata.combining(character))
    return {word, apart, unicodedata.normalize("NFC", word), unaccented, word.upper()} - {""}


def _whole(word: str) -> str:
    return _edge("<", word[0]) + re.escape(word) + _edge("", word[-1])


def _edge(direction: str, character: str) -> str:
    if character.isdigit():
        return rf"(?{direction}!\d)"
    if re.match(_LETTER, character):
        return f"(?{direction}!{_LETTER})"
    return ""


def _run_of(words: set[str]) -> str:
    """Words that follow one another, as in "Lee, Ann" or "AnnLee", are one mention."""
    if not words:
        return _NOTHING
    longest_first = sorted(words, key=lambda word: (-len(word), word))
    first = "|".join(_edge("<", word[0]) + re.escape(word) for word in longest_first)
    last = "|".join(re.escape(word) + _edge("", word[-1]) for word in longest_first if not word.isdigit())
    any_of = "|".join(map(re.escape, longest_first))
    gap = r"[\s,._-]{0,2}"
    several = f"(?:{first})(?:{gap}(?:{any_of}))?{gap}(?:{last or _NOTHING})"
    return "|".join([several, *map(_whole, longest_first)])


def _message_patterns(analyst: str, names: set[str]) -> list[re.Pattern[str]]:
    patterns = [_BY_NAME.format(quoted=_in_quotes(name)) for name in sorted(names)]
    if not PSEUDONYM.fullmatch(analyst):
        forms = {"quoted": _in_quotes(analyst), "bare": f"(?P<who>{re.escape(analyst)})"}
        patterns += (template.format(**forms) for template in _IN_A_MESSAGE)
    return list(map(re.compile, patterns))


def _in_quotes(word: str) -> str:
    return f"['\"](?P<who>{re.escape(quoted(word)[1:-1])})['\"…]"
