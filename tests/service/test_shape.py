"""Bodies that would take gigabytes to decode or to describe are refused early."""

import json
import random

import pytest

import robustmip
from app.intake.shape import Shape
from app.refusal import Refusal
from app.settings import Settings
from tests.support.samples import projects
from worker.machine import available_cores, available_memory

SMALL = Settings(max_nesting=8, max_variables=100, max_constraints=100, max_nonzeros=100)


def verdict(data, seed=0):
    draw, shape, at = random.Random(seed), Shape(SMALL), 0
    try:
        while at < len(data):
            shape.feed(data[at : (at := at + draw.choice([1, 2, 3, 50]))])
    except Refusal as refusal:
        return refusal.code
    return None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_nesting_is_measured_however_the_text_is_cut_and_whatever_its_strings_hold(encoding):
    for seed in range(20):
        draw = random.Random(seed)
        document = "".join(draw.choices('[{"\\\x01孛∢', k=30))
        for depth in range(1, 10):
            document = {"[\\": "]", "": document} if draw.random() < 0.5 else ['"]', document]
            text = (" " * (seed % 7) + json.dumps(document, ensure_ascii=False)).encode(encoding)
            assert verdict(text, seed) == ("nesting_too_deep" if depth > 8 else None)


def test_objects_are_counted_list_by_list():
    def body(variables, rows):
        return json.dumps({"problem": {"variables": [{}] * variables, "constraints": [{}] * rows}}).encode()

    assert verdict(body(100, 100)) is None
    assert verdict(body(1, 2000)) == verdict(json.dumps([[]] * 2000).encode()) == "too_many_objects"
    assert verdict(b"NAME " + b"[" * 99) is None


@pytest.mark.parametrize("settings", [Settings(), Settings(max_variables=1000, max_constraints=1000)])
def test_100000_parameters_pass_and_millions_do_not(settings):
    def feed(parameter, count):
        Shape(settings).feed(
            b'{"uncertainty": {"parameters": [' + (json.dumps(parameter) + ",").encode() * count
        )

    feed({"sides": {"a": 1}, "costs": {"x": 1}, "terms": {row: {"x": 1} for row in "abcde"}}, 100_000)
    for parameter, count in (({}, 2_300_000), ({"terms": [[]] * 1000}, 18_000)):
        with pytest.raises(Refusal, match="more objects"):
            feed(parameter, count)


def test_validation_stops_soon_after_the_first_faults():
    class Rows(list):
        def __getitem__(self, part):
            assert getattr(part, "start", part) < 2000
            return super().__getitem__(part)

    request = projects()
    request["problem"]["constraints"] = Rows([{"terms": {}, "upper": 1}] * 1000 + [{"terms": {}}] * 100_000)
    with pytest.raises(robustmip.InvalidRequest) as raised:
        robustmip.solve(request)
    assert [fault.pointer for fault in raised.value.errors] == [
        f"/problem/constraints/{row}" for row in range(1000, 1020)
    ]


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/pod/box",
            "pod/cpu.max": "50000 100000",
            "pod/box/cpu.max": "max 100000",
            "pod/box/memory.max": "4096",
        },
        {
            "proc/self/cgroup": "3:cpu,cpuacct:/gone",
            "cpu/cpu.cfs_quota_us": "100000",
            "cpu/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "4096",
        },
    ],
    ids=["version 2", "version 1"],
)
def test_defaults_follow_a_containers_limits(tmp_path, files):
    assert available_memory(tmp_path) > 4096
    for name, text in files.items():
        path = tmp_path / (name if name.startswith("proc") else f"sys/fs/cgroup/{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    assert (available_cores(tmp_path), available_memory(tmp_path)) == (1, 4096)
