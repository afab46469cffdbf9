"""The OpenAPI document tells the truth."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.service import running_service

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_every_example_works(api):
    tried = 0
    for path, operations in api.get("/openapi.json").json()["paths"].items():
        for media_type, body in operations.get("post", {}).get("requestBody", {}).get("content", {}).items():
            if media_type == "application/json":
                sent = {"json": body["example"]}
            else:
                sent = {"files": {name: (None, text) for name, text in body["example"].items()}}
            response = api.post(path, params={"wait": 30}, **sent)
            assert response.status_code == 200, (path, response.text)
            if "location" in response.headers:
                assert response.json()["result"]["status"] == "optimal"
            tried += 1
    assert tried == 7


def test_defaults_are_given_in_words_only(api):
    components = api.get("/openapi.json").json()["components"]
    assert '"default":' not in json.dumps(components)
    time_limit = components["schemas"]["Options"]["properties"]["time_limit"]
    assert time_limit["description"].endswith("The default is `60`.")


@pytest.mark.timeout(400)
@pytest.mark.long
def test_schemathesis_finds_no_server_error_and_no_breach_of_the_schema(tmp_path):
    bounds = ["--max-examples", "10", "--phases", "examples,fuzzing", "--seed", "1"]
    with running_service(env={"ROBUSTMIP_MAX_TIME_LIMIT": "1"}) as url:
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{url}/openapi.json",
            "--checks",
            CHECKS,
        ]
        quiet = ["--suppress-health-check", "all", "--generation-database", "none"]
        done = subprocess.run([*command, *bounds, *quiet], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
