"""Numbers that carry Pyomo's units, such as ``500 * units.kg`` for a Param in tonnes."""

import sys
from typing import Any

from pyomo.core.base.units_container import UnitsError
from pyomo.environ import units

from robustmip.errors import InvalidRequest
from robustmip.inputs.tools.adapter import Measure


def measured(number: float, expression: Any) -> float:
    """``number``, which is the value of ``expression``, with its unit. A percentage becomes a share."""
    if (unit := unit_of(expression)) is None:
        return number
    try:
        return units.convert_value(number, unit, units.dimensionless)
    except UnitsError:
        return Measure(number, unit)


def unit_of(expression: Any) -> Any:
    """None where it has none, or its terms disagree."""
    # Pyomo's units need pint, which is optional, and slow to load.
    if "pint" not in sys.modules:
        return None
    try:
        unit = units.get_units(expression)
    except UnitsError:
        return None
    return None if unit is None or str(unit) == "dimensionless" else unit


def converted(measure: Measure, unit: Any, where: str) -> float:
    if str(measure.unit) == str(unit):
        return float(measure)
    try:
        return units.convert_value(float(measure), measure.unit, unit)
    except UnitsError:
        detail = f"its unit is {measure.unit}, which does not convert to the model's {unit}"
        raise InvalidRequest.at("invalid_request", where, detail) from None
