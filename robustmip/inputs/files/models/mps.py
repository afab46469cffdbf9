"""Screens an MPS file: checks every line, and writes it again in a form that has only one reading."""

import math
import re

from robustmip.errors import InvalidRequest, quote, quote_some, suggest
from robustmip.inputs.files.models import screened
from robustmip.inputs.files.models.mps_bounds import KINDS, Bounds
from robustmip.inputs.files.models.mps_lines import Splitter, data_lines, fixed_fields
from robustmip.inputs.files.models.mps_writers import Habits, habits_of
from robustmip.inputs.files.models.screened import LARGEST, SMALLEST, Screened
from robustmip.inputs.files.part import MODEL

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.ASCII | re.IGNORECASE)
_MARKER = re.compile(r"""['"]?(INT|SOS)(ORG|END)['"]?""", re.IGNORECASE)
_END = re.compile(r"^[ \t]*ENDATA\b", re.IGNORECASE | re.MULTILINE)
_SENSE = re.compile(r"(MAX|MIN)(IMI[SZ]E|IMUM)?", re.IGNORECASE)
_OBJECTIVE, _FREE = "objective", "free"


def screen_mps(text: str) -> Screened:
    if not (_END.search(text, max(0, len(text) - 100)) or _END.search(text)):
        raise MODEL.error("truncated_file", "is cut short: an MPS file ends with ENDATA")
    lines = text.split("\n")
    failures = []
    for split in (str.split, fixed_fields):
        screen = _Screen(habits_of(text))
        try:
            return screen.run(lines, split)
        except InvalidRequest as error:
            if error.code == "unsupported_model":
                raise
            failures.append((screen.line, error))
    # The format that read further is the file's own.
    raise max(failures, key=lambda failure: failure[0])[1]


class _Screen:
    def __init__(self, habits: Habits) -> None:
        self.line = 0
        self.model = Screened("mps", negated=habits.negated)
        self.sense, self.constant_sign = habits.sense, habits.constant_sign
        self.objective: str | None = None
        self.names_its_objective = False
        self.rows: dict[str, str] = {}
        self.row_lines: list[str] = []
        self.entries: list[str] = []
        self.tiny_entries: list[str] = []
        self.column: str | None = None
        self.alias = ""
        self.rows_of_column: set[str] = set()
        self.in_markers = False
        self.set_names: dict[str, str] = {}
        self.sides: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.bounds = Bounds()

    def run(self, lines: list[str], split: Splitter) -> Screened:
        for self.line, section, fields in data_lines(lines, split):
            if section == "COLUMNS":
                # Nearly every line of a large file is one more coefficient of the same variable.
                if len(fields) == 3 and fields[0] == self.column and fields[1] in self.rows:
                    self._entry(fields[1], fields[2])
                else:
                    self._entries(fields)
            elif section == "BOUNDS":
                self._bound(fields)
            elif section in ("ROWS", "LAZYCONS"):
                self._row(fields)
            elif section in self.sides:
                self._sides(section, fields)
            elif section.startswith("OBJSENS") and (sense := _SENSE.fullmatch(" ".join(fields))):
                self.sense, self.model.negated = sense[1].upper(), False
            elif section == "OBJNAME":
                self.objective, self.names_its_objective = " ".join(fields), True
            else:
                raise self._error(f"{quote(' '.join(fields))} is no section of an MPS file, nor MAX or MIN")
        if self.objective is not None and self.objective not in self.rows:
            raise MODEL.error("invalid_file", f"has no row {quote(self.objective)}, which OBJNAME names")
        self.model.constant = self.constant_sign * self.sides["RHS"].pop(_OBJECTIVE, 0.0)
        self.model.text, self.model.objective = self._text(), self.objective
        self._raise_doubts()
        return self.model

    def _raise_doubts(self) -> None:
        """Only at the end, since a file may fail as free MPS and then be read as fixed."""
        others = [name for name, alias in self.rows.items() if alias is _FREE]
        if others and not self.names_its_objective:
            detail = (
                f"has several N rows: {quote(self.objective or '')} is taken for the objective, and "
                f"{quote_some(others)} left out; to choose, name one under OBJNAME"
            )
            MODEL.doubt("objectives", detail)
        if unbounded := self.bounds.with_only_a_negative_upper():
            detail = (
                f"gives {quote_some(unbounded)} a negative UP and no lower bound, which is read as minus "
                "infinity, though some solvers keep 0; add a bound MI or LO"
            )
            MODEL.doubt("negative upper", detail)
        self.model.doubt_unused()

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind not in ("N", "L", "G", "E") or len(_without_comment(fields, 2)) != 2:
            raise self._expected("a row's type (N, L, G or E) and its name", fields)
        name = fields[1]
        if name in self.rows:
            raise self._error(f"the row {quote(name)} is declared twice", "duplicate_name")
        if kind == "N" and self.objective in (None, name):
            self.objective, self.rows[name] = name, _OBJECTIVE
        elif name == self.objective:
            raise self._error(f"OBJNAME names {quote(name)}, so its type must be N")
        elif kind == "N":
            self.rows[name] = _FREE
        else:
            self.rows[name] = f"r{len(self.model.rows)}"
            self.model.rows.append(name)
            self.row_lines.append(f" {kind} {self.rows[name]}")

    def _entries(self, fields: list[str]) -> None:
        if len(fields) > 1 and _MARKER.fullmatch(fields[-1]):
            self._marker(fields)
            return
        if len(fields) > 3 and fields[3][0] == "$" and fields[3] not in self.rows:
            fields = fields[:3]
        if len(fields) not in (3, 5) and len(fields := _without_comment(fields, 5)) != 5:
            raise self._expected("a variable, then one or two pairs of a row and a number", fields)
        if fields[0] != self.column:
            self._start_column(fields[0])
        self._entry(fields[1], fields[2])
        if len(fields) == 5:
            self._entry(fields[3], fields[4])

    def _marker(self, fields: list[str]) -> None:
        kind = fields[-1].strip("'\"").upper()
        if kind.startswith("SOS"):
            raise screened.unsupported(screened.SOS, self.line)
        self.in_markers, self.column = kind == "INTORG", None

    def _start_column(self, name: str) -> None:
        if name in self.model.columns:
            detail = f"the variable {quote(name)} comes a second time; keep its lines together, or rename it"
            raise self._error(detail, "duplicate_name")
        self.column, self.alias = name, self.model.column(name)
        self.rows_of_column = set()
        if self.in_markers:
            self.model.integers.add(name)

    def _entry(self, row: str, number: str) -> None:
        alias, value = self.rows.get(row) or self._row_alias(row), self._number(number)
        if row in self.rows_of_column:
            raise self._error(f"{quote(self.column or '')} has a second coefficient in the row {quote(row)}")
        self.rows_of_column.add(row)
        if SMALLEST < abs(value) <= LARGEST and alias is not _FREE:
            self.entries.append(f" {self.alias} {alias} {number}")
        elif abs(value) > LARGEST:
            raise self._error(screened.too_large(number))
        elif alias is _OBJECTIVE:
            self.entries.append(f" {self.alias} {alias} {value!r}")
        elif value and alias is not _FREE:
            self.tiny_entries.append(f" {self.model.tiny_column(self.column or '', value)} {alias} 1")

    def _sides(self, section: str, fields: list[str]) -> None:
        if len(fields) > 3 and fields[3] not in self.rows:
            fields = _without_comment(fields, 3)
        fields = _without_comment(fields, 5)
        if not 2 <= len(fields) <= 5:
            raise self._expected("a set's name, then one or two pairs of a row and a number", fields)
        pairs = fields[len(fields) % 2 :]
        for row, number in zip(pairs[::2], pairs[1::2], strict=True):
            alias, value = self._row_alias(row), self._number(number)
            if len(fields) % 2:
                self._check_set(section, fields[0])
            if alias == _FREE or (alias == _OBJECTIVE and section == "RANGES"):
                continue
            if alias == _OBJECTIVE and abs(value) > LARGEST:
                raise self._error(screened.too_large(number))
            if self.sides[section].setdefault(alias, value) != value:
                raise self._error(f"the row {quote(row)} has a second value in {section}")

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), _without_comment(fields, 4)[1:]
        if kind in ("SC", "SI"):
            raise screened.unsupported(screened.SEMI_CONTINUOUS, self.line)
        sides = KINDS.get(kind, {})
        takes_number = None in sides.values()
        if not sides or not 1 + takes_number <= len(rest) <= 3:
            raise self._expected(f"a bound's type ({', '.join(KINDS)}), set, variable and number", fields)
        known = self.model.columns
        # Some writers put a number after the kinds that take none.
        spare = len(rest) == 2 and rest[0] in known and rest[1] not in known and _NUMBER.fullmatch(rest[1])
        value = self._number(rest.pop()) if takes_number or len(rest) == 3 or spare else 0
        name = rest.pop()
        if rest:
            self._check_set("BOUNDS", rest[0])
        if name not in known:
            if name == self.set_names.get("BOUNDS"):
                raise self._expected("a bound's type, set, variable and number", fields)
            if misspelling := self.model.misspelling(name):
                raise self._error(misspelling, "unknown_variable")
            self.model.unused_column(name)
        if kind in ("LI", "UI", "BV"):
            self.model.integers.add(name)
        if kind == "BV":
            self.model.binaries.add(name)
        if side := self.bounds.conflict(name, kind, value):
            raise self._error(f"{quote(name)} gets a second, different {side} bound")
        self.bounds.add(name, kind, value)

    def _text(self) -> str:
        lines = ["NAME model", "OBJSENSE", f" {self.sense}", "ROWS", f" N {_OBJECTIVE}", *self.row_lines]
        lines += ["COLUMNS", *self.entries, *self.tiny_entries]
        for section, values in self.sides.items():
            lines += [section, *(f" SET {alias} {value!r}" for alias, value in values.items())]
        lines.append("BOUNDS")
        for name, alias in self.model.columns.items():
            lower, upper = self.bounds.of(name, integer=name in self.model.integers)
            lines.append(f" LO SET {alias} {lower!r}\n UP SET {alias} {upper!r}")
        return "\n".join([*lines, "ENDATA\n"])

    def _check_set(self, section: str, name: str) -> None:
        if (first := self.set_names.setdefault(section, name)) != name:
            raise self._error(f"{section} has a second set, {quote(name)} after {quote(first)}; keep one")

    def _row_alias(self, row: str) -> str:
        if row not in self.rows:
            raise self._error(f"the row {quote(row)} is not declared in ROWS{suggest(row, self.rows)}")
        return self.rows[row]

    def _number(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
        # Python reads more than the format allows.
        if value != value or "_" in text or not text.isascii():
            advice = "; write a decimal point, and no separators" if "," in text else ""
            raise self._error(f"{quote(text)} is not a number{advice}")
        return value

    def _expected(self, wanted: str, fields: list[str]) -> InvalidRequest:
        return self._error(f"expected {wanted}, but found {quote(' '.join(fields))}")

    def _error(self, detail: str, code: str = "invalid_file") -> InvalidRequest:
        return MODEL.error(code, detail, self.line)


def _without_comment(fields: list[str], count: int) -> list[str]:
    """A ``$`` after a line's ``count`` fields starts a comment."""
    return fields[:count] if len(fields) > count and fields[count][0] == "$" else fields
