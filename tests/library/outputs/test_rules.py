import pytest

from robustmip.outputs.rules import rule_text
from robustmip.schema import RuleReport


@pytest.mark.parametrize(
    ("constant", "slopes", "text"),
    [
        (120, {"demand_1": 0.4}, "120 + 0.4 × demand_1"),
        (-5, {"a": -1, "b": 1.0000000001}, "-5 - a + b"),
        (0, {"a": -2 / 3}, "-0.666667 × a"),
        (0, {}, "0"),
    ],
)
def test_a_rule_reads_as_people_write_it(constant, slopes, text):
    assert rule_text(RuleReport(constant=constant, slopes=slopes), 6) == text
