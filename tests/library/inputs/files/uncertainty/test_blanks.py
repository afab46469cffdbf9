import pytest

from robustmip.errors import InvalidRequest

HEADER = "constraint,variable,deviation\n"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (HEADER + "crews,bridge,2\n,depot,2", "Line 3 .*may mean 'crews'.*write 'objective'"),
        (HEADER + "objective,bridge,9\n,depot,3\ncrews,bridge,2\n,depot,2", "Line 5 .*may mean 'crews'"),
        ("group,variable,deviation,gamma\nsteel,bridge,9,1\n,depot,3,", "Line 3 .*may mean 'steel'"),
        ("variable,constraint,deviation\nbridge,objective,9\n,crews,2", "Line 3 .*may mean 'bridge'"),
    ],
)
def test_the_blanks_of_a_two_level_index_are_refused(uncertainty_of, table, words):
    with pytest.raises(InvalidRequest, match=words):
        uncertainty_of(table)


@pytest.mark.parametrize(
    ("table", "objective"),
    [
        (HEADER + ",depot,3\ncrews,bridge,2", {"depot": 3}),
        (HEADER + "crews,bridge,2\nobjective,depot,3\n,school,1", {"depot": 3, "school": 1}),
        (HEADER + "crews,bridge,2\ncrews,depot,2\n,school,1", {"school": 1}),
        (HEADER + "crews,bridge,2\n,bridge,9\n,depot,3", {"bridge": 9, "depot": 3}),
        (HEADER + "crews,,2\n,depot,3", {"depot": 3}),
        ("variable,deviation,constraint\nbridge,2,crews\ndepot,3,", {"depot": 3}),
        ("variable,constraint,deviation\nbridge,,9\n,crews,2", {"bridge": 9}),
    ],
)
def test_blanks_that_no_index_leaves_keep_their_meaning(uncertainty_of, table, objective):
    assert uncertainty_of(table)["deviations"] == objective
