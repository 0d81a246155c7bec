"""Case and punctuation, treated alike in a reference and its hypothesis."""

import re
import unicodedata

from speechrepro.scoring.align import EMPTY, tokens

_DOTTED_I = "\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}"
_LOST_IN_CAPITALS = re.compile("[\N{LATIN SMALL LETTER DOTLESS I}ß]")
_JOINING = re.compile(r"(?<=\w)[.&_·](?=\w)|(?<=\d)[,:](?=\d)")  # U.S., AT&T, 1,000, 9:30


def without_punctuation(text: str) -> str:
    """Marks part words, except those that abbreviations and numbers hold, which just go.

    An apostrophe inside a word, and ``{ a / @ }``, stay.
    """
    return " ".join(
        word if is_mark or word == EMPTY or word.isalnum() else _bare(word)
        for word, is_mark in tokens(text)
    )


def _bare(word: str) -> str:
    word = _JOINING.sub("", word.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))
    word = re.sub(r"(?<!\w)'|'(?!\w)", " ", word)
    return "".join(" " if unicodedata.category(c)[0] == "P" and c != "'" else c for c in word)


def in_lower_case(reference: str, hypothesis: str) -> tuple[str, str]:
    """Fold case without being told the language.

    In Turkish a capital I is a dotless i, and in German SS may be ß. Folding those letters away
    would hide real errors, so a word with capitals is spelt as the pair spells it without.
    """
    both = f"{reference} {hypothesis}"
    if not _LOST_IN_CAPITALS.search(both):
        return _lower(reference), _lower(hypothesis)
    words, spelling = set(both.split()), {}
    for word in sorted(filter(_LOST_IN_CAPITALS.search, words), key=lambda w: (w.islower(), w)):
        turkish = word.replace("i", _DOTTED_I)
        for capitals in (word.upper(), turkish.upper(), word.capitalize()):
            if _lower(capitals) not in words:
                spelling[capitals] = word
    a, b = (" ".join(spelling.get(w, w) for w in text.split()) for text in (reference, hypothesis))
    return _lower(a), _lower(b)


def _lower(text: str) -> str:
    return text.lower().replace("i\N{COMBINING DOT ABOVE}", "i")
