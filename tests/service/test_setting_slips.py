"""A setting that does not do what it seems to gets a warning, or stops the start."""

import os
import re

import pytest

from app.setting_slips import warn_of_slips
from app.settings import Settings
from tests.support.cluster import ROOT, until
from tests.support.service import environment
from worker.settings import CannotStart


@pytest.fixture
def warnings(monkeypatch, caplog):
    def under(variables):
        monkeypatch.setattr(os, "environ", environment(variables))
        warn_of_slips(Settings.from_environment())
        return caplog.messages

    return under


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("ROBUSTMIP_API_KEY", "did you mean ROBUSTMIP_API_KEYS?"),
        ("ROBUSTMIP_APIKEYS", "did you mean ROBUSTMIP_API_KEYS?"),
        ("robustmip_allowed_origin", "did you mean ROBUSTMIP_ALLOWED_ORIGINS?"),
        ("ROBUSTMIP_REDIS", "did you mean REDIS_URL?"),
        ("ROBUSTMIP_PORT", "`robustmip serve --port`?"),
        ("ROBUSTMIP_XYZ", "nothing reads it."),
    ],
)
def test_a_variable_that_is_not_read_is_named_without_its_value(warnings, name, ending):
    (warning,) = warnings({name: "secret"})
    assert warning.startswith(name) and warning.endswith(ending) and "secret" not in warning


def test_variables_with_a_reader_and_those_of_kubernetes_pass(warnings):
    elsewhere = "".join((ROOT / name).read_text() for name in (".ci/run", "tests/web/conftest.py"))
    variables = dict.fromkeys(re.findall(r"ROBUSTMIP_\w+", elsewhere), "1") | {
        "ROBUSTMIP_API_KEYS": "key",
        "ROBUSTMIP_API_KEY": "key",
        "robustmip_max_threads": "1",
        "ROBUSTMIP_URL": "http://127.0.0.1:8000",
        "ROBUSTMIP_PUBLISH": "127.0.0.1:8000",
        "ROBUSTMIP_EMPTY": "",
        "ROBUSTMIP_PORT": "tcp://127.0.0.1:8000",
        "ROBUSTMIP_PORT_8000_TCP_ADDR": "127.0.0.1",
        "ROBUSTMIP_SERVICE_HOST": "127.0.0.1",
        "ROBUSTMIP_API_SERVICE_PORT_HTTP": "8000",
        "ROBUSTMIP_REDIS_PORT": "tcp://127.0.0.1:6379",
    }
    assert warnings(variables) == []


def test_an_allowed_host_that_can_never_match_is_named(warnings):
    useless = ["plan.example:8000", "*", "*.example", ".example", "https://plan.example"]
    found = warnings({"ROBUSTMIP_ALLOWED_HOSTS": ",".join(["Plan.example", "::1", *useless])})
    assert [warning.split("'")[1] for warning in found] == useless


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(
            ("ROBUSTMIP_ALLOWED_ORIGINS", value)
            for value in ("*", "null", "plan.example", "https://*.example", "https://plan.example/app")
        ),
        *(
            ("ROBUSTMIP_ROOT_PATH", value)
            for value in ("https://plan.example/app", "//app", "/a/../b", "/a b")
        ),
    ],
)
def test_an_unsafe_or_unusable_origin_or_prefix_stops_the_start(warnings, name, value):
    with pytest.raises(CannotStart, match=name):
        warnings({name: value})


@pytest.mark.long
def test_a_worker_warns_too_but_not_of_the_apis_settings(cluster):
    earlier = len(cluster.output())
    cluster.start_worker(ROBUSTMIP_MAX_THREAD="1", ROBUSTMIP_MAX_BODY_SIZE="1MB", ROBUSTMIP_API_KEY="key")
    until(lambda: "worker started" in cluster.output()[earlier:])
    assert re.findall(r"ROBUSTMIP_\w+", cluster.output()[earlier:]) == [
        "ROBUSTMIP_MAX_THREAD",
        "ROBUSTMIP_MAX_THREADS",
    ]
