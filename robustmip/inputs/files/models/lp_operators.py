"""Names in an LP file that hold operators, such as ``picks_==_1``, ``x_a-b`` or ``p(off-peak)``.

Each operator in such a name is swapped for a Unicode noncharacter, so that the name is one token.
"""

import re
from collections import Counter

from robustmip.errors import quote
from robustmip.inputs.files.part import MODEL

_OPERATORS = "<>=*^:+-[]"
_HIDDEN = "".join(chr(0xFDD0 + place) for place in range(len(_OPERATORS)))
_HIDE, _SHOW = str.maketrans(_OPERATORS, _HIDDEN), str.maketrans(_HIDDEN, _OPERATORS)

_LABEL = re.compile(r"^([ \t]*+)([^\s<>=:]*+[<>=:]\S*):(?=\s)", re.MULTILINE)
_WORD = re.compile(r"(?<!\S)[^\s\d.+\-\[<>=*^:][^\s<>=*^:+\-]*+(?:[<>=*^+\-]|:\S)\S*+")
_OPERATOR_FOLLOWS = re.compile(r"\n? +[+\-<>=]")
_INDEX = re.compile(
    r"(?<=[^\s(<>=*^:+\-/])\((?=[^\s<>=*^:+\-]{0,300}+[<>=*^:+\-])(?:[^\s()]++|\([^\s()]*+\))*+\)"
)
"""Parentheses right after a name, with an operator ahead. They may hold others, as in ``p(gas(old)-2)``."""
_HYPHENATED = re.compile(r"(?<!\S)[^\W\d][^\s<>=*^:+\-\[]*+(?:-\w[^\s<>=*^:+\-\[]*+)++(?!\S)")
_DECLARATIONS = re.compile(r"^(?:Bounds|Generals|Binaries)$", re.MULTILINE)
_ROWS_AND_BOUNDS = re.compile(r"^Subject To$.*?^(?:Generals|Binaries|End)$", re.MULTILINE | re.DOTALL)


def hide_operators(text: str, *, from_pulp: bool, from_gurobi: bool) -> str:
    """A word that starts a line and ends in a colon is a label. PuLP and Gurobi set every variable apart."""
    text = _LABEL.sub(lambda label: f"{label[1]}{label[2].translate(_HIDE)}:", text)
    if from_pulp or from_gurobi:
        return _hide_in_words(text)
    text = _hide_in_indices(text)
    _doubt_hyphens(text)
    return text


def _hide_in_indices(text: str) -> str:
    """``p(off-peak)`` is one name, unless it could be a product of p and a sum of variables."""
    if not _INDEX.search(text):
        return text
    plain = _names_in(_INDEX.sub("()", text))
    return _INDEX.sub(
        lambda index: index[0] if _may_be_sum(index[0][1:-1], plain) else index[0].translate(_HIDE), text
    )


def _doubt_hyphens(text: str) -> None:
    """``flow_a-b`` is a difference, but some solvers write such names, and read them back."""
    if not (words := Counter(_HYPHENATED.findall(text))):
        return
    elsewhere = _names_in(_HYPHENATED.sub(" ", text))
    for word, count in words.items():
        terms = [term.lstrip("0123456789.") for term in word.split("-")]
        if count > 1 and elsewhere.isdisjoint(filter(None, terms)):
            detail = f"{quote(word)} is read as a difference; if it is one name, rename it, or write MPS"
            line = text.count("\n", 0, text.index(word)) + 1
            MODEL.doubt("hyphen", detail, line)
            return


def _hide_in_words(text: str) -> str:
    if not (words := list(_WORD.finditer(text))):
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


def _names_in(text: str) -> set[str]:
    """Of variables, without the coefficients that they may start with."""
    text = re.sub(r"(?<!\S)[^\s:]++:", " ", text)
    return {word.lstrip("0123456789.") for word in set(re.split(r"[\s<>=*^:+\-]+", text))}


def _may_be_sum(word: str, plain: set[str]) -> bool:
    """PuLP 4 leaves signs in names, and a person may write a sum with no spaces."""
    terms = [term.lstrip("0123456789.") for term in re.split(r"[+\-*]", word)]
    return len(terms) > 1 and any(term[:1].isidentifier() and term in plain for term in terms)
