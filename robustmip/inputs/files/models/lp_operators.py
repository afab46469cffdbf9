"""Names in an LP file that hold operators, such as ``picks_==_1`` or ``x_a-b``, where spaces leave no doubt.

Each operator in such a name is swapped for a Unicode noncharacter, so that the name is one token.
"""

import re

from robustmip.errors import quote
from robustmip.inputs.files.part import MODEL

_OPERATORS = "<>=*^:+-[]"
_HIDDEN = "".join(chr(0xFDD0 + place) for place in range(len(_OPERATORS)))
_HIDE, _SHOW = str.maketrans(_OPERATORS, _HIDDEN), str.maketrans(_HIDDEN, _OPERATORS)

_LABEL = re.compile(r"^([ \t]*+)([^\s<>=:]*+[<>=:]\S*):(?=\s)", re.MULTILINE)
_WORD = re.compile(r"(?<!\S)[^\s\d.+\-\[<>=*^:][^\s<>=*^:+\-]*+(?:[<>=*^+\-]|:\S)\S*+")
_OPERATOR_FOLLOWS = re.compile(r"\n? [+\-<>=]")
_DECLARATIONS = re.compile(r"^(?:Bounds|Generals|Binaries)$", re.MULTILINE)
_ROWS_AND_BOUNDS = re.compile(r"^Subject To$.*?^(?:Generals|Binaries|End)$", re.MULTILINE | re.DOTALL)


def hide_operators(text: str, *, from_pulp: bool) -> str:
    """A word that starts a line and ends in a colon is a label. PuLP also sets every variable apart."""
    text = _LABEL.sub(lambda label: f"{label[1]}{label[2].translate(_HIDE)}:", text)
    if not from_pulp or not (words := list(_WORD.finditer(text))):
        return text
    start, end = found.span() if (found := _ROWS_AND_BOUNDS.search(text)) else (0, len(text))
    plain = set(text.split())
    # What a person may have added to the file, such as x<=3, c:x or x*y, keeps its usual meaning.
    names = {
        word[0]: word.start()
        for word in words
        if not start < word.start() < end
        or (text[word.start() - 1] == " " and _OPERATOR_FOLLOWS.match(text, word.end()))
        if not word[0].endswith(":") and not _is_product(word[0], plain)
    }
    declared = set(text[found.start() :].split()) if (found := _DECLARATIONS.search(text)) else set()
    for name, place in names.items():
        if name not in declared and _may_be_sum(name, plain):
            detail = f"{quote(name)} may be one name or a sum; put spaces around its signs, or write MPS"
            raise MODEL.error("invalid_file", detail, text.count("\n", 0, place) + 1)
    return _WORD.sub(lambda word: word[0].translate(_HIDE) if word[0] in names else word[0], text)


def shown(name: str) -> str:
    """The name as the file has it."""
    return name if name.isascii() else name.translate(_SHOW)


def _is_product(word: str, plain: set[str]) -> bool:
    factors = re.split(r"[*^]", word)
    return len(factors) > 1 and all(factor in plain or factor.isdigit() for factor in factors)


def _may_be_sum(word: str, plain: set[str]) -> bool:
    """PuLP 4 leaves signs in names, and a person may write a sum with no spaces."""
    terms = [term.lstrip("0123456789.") for term in re.split(r"[+\-]", word)]
    return len(terms) > 1 and any(term[:1].isidentifier() and term in plain for term in terms)
