import pytest

from robustmip.errors import InvalidRequest
from tests.support.plans import read_plan


@pytest.mark.parametrize("heading", ["row", "Row name", "constr", "Constraints", "constraint_id", "# row"])
def test_other_words_for_constraint(uncertainty_of, heading):
    found = uncertainty_of(f"{heading},variable,deviation\ncrews,bridge,2\ncrews,depot,1\n")
    assert found["constraints"] == [{"name": "crews", "deviations": {"bridge": 2, "depot": 1}}]
    assert found["deviations"] == {}


@pytest.mark.parametrize("unit", ["(€)", "[USD]", "(absolute)", "(in hours)", "(€/pallet)", "(± kWh)", "$"])
def test_a_plain_unit_changes_nothing(uncertainty_of, unit):
    assert uncertainty_of(f"variable,Deviation {unit}\nbridge,9\n")["deviations"] == {"bridge": 9}


@pytest.mark.parametrize(
    "unit",
    [
        "(relative)",
        "(k€)",
        "[M$]",
        "(in thousands)",
        "('000)",
        "(x1000)",
        "‰",
        "(per cent)",
        "(Anteil)",
        "(σ)",
    ],
)
def test_any_other_unit_is_refused(uncertainty_of, unit):
    with pytest.raises(InvalidRequest, match=r"Line 1 .*would be read as it stands"):
        uncertainty_of(f"variable,deviation {unit}\nbridge,9\n")


def test_a_plan_may_say_anything_of_its_values_but_a_scale():
    assert read_plan(b"variable,value (best)\nx,2\n", {"x"}) == {"x": 2}
    with pytest.raises(InvalidRequest, match="as it stands"):
        read_plan(b"variable,value (thousands)\nx,2\n", {"x"})
