"""The lines of an MPS file, fixed or free, as sections and fields."""

import re
from collections.abc import Callable, Iterator

from robustmip.inputs.files.models import screened
from robustmip.inputs.files.part import MODEL

PREAMBLE = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
_SECTIONS = {*PREAMBLE, "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), screened.QUADRATIC),
    **dict.fromkeys(("SOS", "SETS"), screened.SOS),
    **dict.fromkeys(("GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"), screened.GENERAL),
    "INDICATORS": screened.INDICATORS,
    "USERCUTS": screened.USER_CUTS,
}
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})(?: .*)?")

Splitter = Callable[[str], list[str]]


def fixed_fields(line: str) -> list[str]:
    """The fields of a line by their columns, so that names may hold spaces."""
    match = _FIXED.fullmatch(line.ljust(61))
    return [part for field in match.groups() if (part := field.strip())] if match else line.split()


def data_lines(lines: list[str], split: Splitter) -> Iterator[tuple[int, str, list[str]]]:
    """The number, section and fields of each line that holds data."""
    section, in_preamble = "", True
    for number, line in enumerate(lines, 1):
        fields = split(line)
        if not fields or line[0] == "*" or fields[0] == "*":
            continue
        if len(fields) < 3 or in_preamble or line[0] > " ":
            word = fields[0].upper()
            if word in PREAMBLE and (in_preamble or (len(fields) < 3 and line[0] > " ")):
                section, fields = word, [] if word == "NAME" else fields[1:]
            elif word in _SECTIONS and (len(fields) == 1 or (word != section and _is_title(line, fields))):
                if word == "ENDATA":
                    _check_rest(lines, number)
                    return
                section, in_preamble = word, False
                continue
            elif word in _UNSUPPORTED and (len(fields) == 1 or _is_title(line, fields, word)):
                section = word
                continue
        if section in _UNSUPPORTED:
            raise screened.unsupported(_UNSUPPORTED[section], number)
        if fields:
            yield number, section, fields


def _is_title(line: str, fields: list[str], word: str = "") -> bool:
    return line[0] > " " and (len(fields) == 2 or word == "CSECTION")


def _check_rest(lines: list[str], end: int) -> None:
    """Old files keep notes after ENDATA, and some writers a quadratic objective."""
    for number, line in enumerate(lines[end:], end + 1):
        word = "".join(line.split()[:1]).upper()
        if word in _UNSUPPORTED:
            raise screened.unsupported(_UNSUPPORTED[word], number)
        if word in _SECTIONS - {"NAME", "ENDATA"}:
            raise MODEL.error("invalid_file", f"{word} comes after ENDATA; a file holds one model", number)
