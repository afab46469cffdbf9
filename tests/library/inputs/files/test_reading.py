import gzip
import json
import subprocess
import sys

import pytest

from robustmip.errors import InvalidRequest
from robustmip.inputs.files import ReadLimits, read_data

LP = "Maximize\n obj: 2 größe\nSubject To\n cap: größe <= 4\nEnd\n"
MPS = "NAME\nOBJSENSE\n MAX\nROWS\n N obj\n L cap\nCOLUMNS\n größe obj 2 cap 1\nRHS\n RHS cap 4\nENDATA\n"
PROBLEM = {
    "variables": [{"name": "größe", "type": "continuous", "lower": 0, "upper": None}],
    "objective": {"sense": "maximize", "terms": {"größe": 2}, "offset": 0},
    "constraints": [{"name": "cap", "terms": {"größe": 1}, "lower": None, "upper": 4}],
}
REQUEST = json.dumps(
    {
        "name": "old",
        "problem": PROBLEM,
        "uncertainty": {"deviations": {"größe": 1}, "budget": 3},
        "options": {"threads": 2, "time_limit": 5},
    }
).encode()


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(LP.encode("utf-8-sig"), id="LP with a BOM"),
        pytest.param(LP.replace("\n", "\r\n").encode("cp1252"), id="LP from Windows"),
        pytest.param(gzip.compress(LP.replace("\n", "\r").encode()), id="gzipped LP"),
        pytest.param(MPS.encode("utf-16"), id="MPS in UTF-16"),
        pytest.param(gzip.compress(MPS.encode("utf-16-be")), id="gzipped MPS in UTF-16 with no BOM"),
        pytest.param(gzip.compress(REQUEST), id="gzipped request"),
        pytest.param(json.dumps(PROBLEM).encode("utf-16"), id="bare problem"),
    ],
)
def test_models_are_recognised_by_content(content):
    assert read_data(content, gamma=1)["problem"] == PROBLEM


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (b" \n", "empty_file", "empty"),
        (b"* nothing\n", "empty_file", "comments"),
        (b"\n\nvariable,deviation\nx,1\n", "unknown_format", "Line 3 of the model file: this is no model"),
        (b"<html>Not found</html>", "unknown_format", "no model"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unknown_format", "binary"),
        (b"PK\x03\x04...", "unknown_format", "zip"),
        (b'{"gamma": 1}', "unknown_format", "no model"),
        (REQUEST[:40], "invalid_file", "line 1, column"),
        (gzip.compress(LP.encode(), mtime=0)[:-9], "truncated_file", "gzip"),
        (b"\x1f\x8bnonsense, and more", "invalid_file", "gzip"),
        (MPS.encode("utf-16")[:-1], "invalid_file", "UTF-16"),
        (LP.replace("größe", "表示").encode("cp932"), "unknown_encoding", "Line 2"),
        ('{"name": "é"}'.encode("cp1252"), "unknown_encoding", "save the file as UTF-8"),
        (LP.replace("<= 4", "<= x").encode(), "invalid_file", "Line 4 of the model file"),
    ],
)
def test_other_content_is_refused(content, code, words):
    with pytest.raises(InvalidRequest, match=words) as raised:
        read_data(content, gamma=1)
    assert (raised.value.code, raised.value.errors[0].pointer) == (code, "/model")


def test_values_beside_the_files_override_them():
    data = read_data(
        REQUEST, gamma=(0, 2), relative=0.1, sense="MIN", offset=7, name="new", options={"threads": 1}
    )
    assert data["uncertainty"] == {"deviations": {"größe": 1}, "gamma": (0, 2), "relative": 0.1}
    assert data["problem"]["objective"] == {"sense": "minimize", "terms": {"größe": 2}, "offset": 7}
    assert (data["name"], data["options"]) == ("new", {"threads": 1, "time_limit": 5})


@pytest.mark.parametrize(
    ("uncertainty", "limit"),
    [
        ("variable,deviation\ngröße,2", {"budget": 3}),
        ("Gamma:1\ngröße:2", {"gamma": 1}),
        ('{"deviations": {"größe": 2}, "gamma": 1}', {"gamma": 1}),
        ('{"uncertainty": {"deviations": {"größe": 2}}}', {"budget": 3}),
    ],
)
def test_an_uncertainty_file_replaces_the_deviations_and_may_keep_the_limit(uncertainty, limit):
    assert read_data(REQUEST, uncertainty.encode())["uncertainty"] == {"deviations": {"größe": 2}, **limit}


def test_a_limit_is_needed():
    with pytest.raises(InvalidRequest, match="Give gamma or budget"):
        read_data(json.dumps(PROBLEM).encode())


def test_a_faulty_json_model_is_reported_before_its_deviations():
    with pytest.raises(InvalidRequest, match="/problem/variables"):
        read_data(b'{"problem": {"variables": 3}}', b"Gamma:1\nx:1")


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        (ReadLimits(max_bytes=100_000), "file_too_large"),
        (ReadLimits(seconds=0.01), "read_timeout"),
        pytest.param(
            ReadLimits(memory_bytes=2**20),
            "file_too_large",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap"),
        ),
    ],
)
def test_caps(limits, code):
    terms = " + ".join(f"x{index}" for index in range(300_000))
    with pytest.raises(InvalidRequest) as raised:
        read_data(gzip.compress(f"Minimize\n {terms}\nEnd\n".encode(), 1), gamma=0, limits=limits)
    assert raised.value.code == code


def test_reading_loads_no_solver_and_no_code_from_the_working_folder(tmp_path):
    (tmp_path / "highspy.py").write_text("raise SystemExit(9)")
    script = (
        "import sys, robustmip.outputs.models; from robustmip.inputs.files import read_data;"
        "read_data(b'Minimize\\n x\\nEnd', gamma=0); print({'highspy', 'ortools'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", script], cwd=tmp_path, text=True) == "set()\n"
