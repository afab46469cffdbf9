import random
import re

from robustmip.model.stated import name_index
from robustmip.model.stated.name_index import NameIndex


def test_a_pattern_takes_what_a_regular_expression_does():
    draw = random.Random(0)

    def text(letters, most):
        return "".join(draw.choices(letters, k=draw.randint(0, most)))

    names = [text("ab_é\0\ud800𝔸", 14) for _ in range(200)]
    index = NameIndex(names)
    for _ in range(600):
        pattern = list(draw.choice(names) if draw.random() < 0.7 else text("ab_", 5))
        for _ in range(draw.randint(0, 3)):
            start = draw.randint(0, len(pattern))
            pattern[start : start + draw.randint(0, 6)] = "*"
        regex = re.compile(".*".join(map(re.escape, "".join(pattern).split("*"))), re.DOTALL)
        right = [place for place, name in enumerate(names) if regex.fullmatch(name)]
        assert sorted(index.fitting("".join(pattern))) == right


def test_many_patterns_try_each_name_only_a_few_times(monkeypatch):
    tried, fits = [], name_index._fits
    monkeypatch.setattr(name_index, "_fits", lambda *arguments: tried.append(1) or fits(*arguments))
    count = 500
    index = NameIndex([f"demand_{town}_week" for town in range(count)])
    for form in ("*_{}_week", "*_{}_*", "demand*_{}_w*"):
        assert [index.fitting(form.format(town)).tolist() for town in range(count)] == [
            [town] for town in range(count)
        ]
    assert len(tried) < 15 * count
