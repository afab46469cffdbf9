import pytest

from robustmip.errors import InvalidRequest


def table(heading, cells):
    lines = zip(cells.split("|"), ("bridge,9", "depot,3", "school,1"), strict=True)
    return f"{heading},variable,deviation\n" + "".join(f"{cell},{line}\n" for cell, line in lines)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("nominal cost", "12|9|8"),
        ("cost (k€)", "12|9|8"),
        ("share of total", "40%|30%|30%"),
        ("", "0|1|2"),
        ("Row", "1|2|3"),
        ("why", "crews|weather|permits"),
        ("risk", "high|low|low"),
        ("unit", "€|€|€"),
        ("note: risk", "0.1|0.1|0.1"),
        ("Notes", "crews|crews|relative"),
    ],
)
def test_a_harmless_column_is_ignored(uncertainty_of, heading, cells):
    deviations = {"bridge": 9, "depot": 3, "school": 1}
    assert uncertainty_of(table(heading, cells)) == {"deviations": deviations, "gamma": 1}


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("Zeile", "crews|crews|crews", "names the row 'crews'"),
        ("", "crews||", "names the row 'crews'"),
        ("where", "objective|objective|crews", "names the row 'crews'"),
        ("side", "1||", "a line with its constraint and no variable"),
        ("RHS deviation", "1|1|1", "a line with its constraint and no variable"),
        ("risk", "5%||", "beside the files"),
        ("budget", "4|4|4", "beside the files"),
        ("row_gamma", "2|2|2", "one column, headed gamma"),
        ("relative", "TRUE|FALSE|FALSE", "give amounts"),
        ("unit", "€|k€|€", "it says 'k€'"),
        ("type", "absolute|relative|absolute", "it says 'relative'"),
    ],
)
def test_a_column_that_was_meant_to_count_is_named(uncertainty_of, heading, cells, words):
    with pytest.raises(InvalidRequest, match=f"Line 1 .*is not read; .*{words}"):
        uncertainty_of(table(heading, cells))
