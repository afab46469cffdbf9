"""The docs' commands run, their links lead somewhere, and the README prints what it says."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.service import environment

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INTERPRETERS = {"sh": ["bash", "-e", "-o", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def run(language, code, service_url):
    code = code.replace("http://127.0.0.1:8000", service_url).replace("curl -s ", "curl -s --fail-with-body ")
    settings = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "no_proxy": "127.0.0.1",
    }
    command = [*INTERPRETERS[language], code]
    done = subprocess.run(
        command, cwd=ROOT, env=environment(settings), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("language", "code"),
    [
        pytest.param(language, code, id=f"{page.relative_to(ROOT)} {language} {number}")
        for page in PAGES
        for language in INTERPRETERS
        for number, code in enumerate(blocks(page, language), 1)
    ],
)
@pytest.mark.long
def test_a_block_runs(language, code, service_url):
    run(language, code, service_url)


@pytest.mark.long
def test_the_tutorial_prints_what_it_says(service_url):
    code, shown = ("".join(blocks(ROOT / "docs" / "tutorial.md", language)) for language in ("py", "text"))
    assert run("python", code, service_url) == shown


def test_the_readme_shows_the_answer_to_its_request(service_url):
    (shown,), (command, _) = (blocks(PAGES[0], language) for language in ("json", "sh"))
    shown, job = json.loads(shown), json.loads(run("sh", command, service_url))
    assert shown["status"] == job["status"]
    assert shown["result"].items() <= job["result"].items()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
