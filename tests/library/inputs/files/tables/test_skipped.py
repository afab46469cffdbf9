import pytest

from robustmip.errors import InvalidRequest

TABLE = "variable,deviation\nbridge,9\n"


@pytest.mark.parametrize(
    "title", ["Overruns, 2031", "Up 5% on May", "Market share study", "# in thousands", "Gamma 2 scenario"]
)
def test_titles_and_comments_are_skipped(uncertainty_of, title):
    assert uncertainty_of(f"{title}\n{TABLE}")["deviations"] == {"bridge": 9}


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("Overruns in thousands of euros", "is not applied"),
        ("Overruns (k€)", "is not applied"),
        ("All values in %", "is not applied"),
        (",relative", "is not applied"),
        ("Gamma:2", "gamma outside the table"),
        ("gamma,2", "gamma outside the table"),
        ("depot,3", "above the header"),
    ],
)
def test_a_line_that_bears_on_the_numbers_is_not(uncertainty_of, title, words):
    with pytest.raises(InvalidRequest, match=f"Line 1 .*{words}"):
        uncertainty_of(f"{title}\n{TABLE}")


def test_a_line_that_names_a_variable_is_no_comment(uncertainty_of):
    assert uncertainty_of("note,variable,deviation\n#1 risk,bridge,$9\n")["deviations"] == {"bridge": 9}
