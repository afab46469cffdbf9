"""The number formats of a workbook that show a cell as something other than an amount."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from robustmip.inputs.files.tables.units import changes_numbers

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_INERT = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|[_*].|\[\$(?P<currency>[^]-]*)[^]]*\]|\[[^]]*\]')
"""Text that is shown as it is, padding, and colours or conditions."""


@dataclass(frozen=True)
class Unit:
    text: str
    factor: float = 1

    def show(self, value: float) -> str:
        return f"{value * self.factor:g}{self.text}"


def units_by_style(styles: Element) -> dict[str, Unit]:
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    units = {number: _unit(code) for number, code in (_BUILT_IN | own).items()}
    used = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(at): unit for at, style in used if (unit := units.get(style.get("numFmtId", "")))}


def _unit(code: str) -> Unit | None:
    digits = _INERT.sub("", code)
    if "%" in digits:
        return Unit("%", 100)
    # Commas at the end show 9000 as 9 k€, and leave the cell an amount.
    if re.search(r"[0#],(?![0#?])", digits):
        return None
    text = _INERT.sub(lambda part: "".join(part.groups("")), code).partition(";")[0]
    text = re.sub(r"[0#?.,]|General", "", text).rstrip()
    return Unit(text) if changes_numbers(text) else None
