import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_may_load_and_run_only_what_the_service_serves(api, path):
    policy = api.get(path).raise_for_status().headers["content-security-policy"]
    sources = {name: allowed for name, *allowed in map(str.split, policy.split(";"))}
    assert sources["default-src"] == sources["frame-ancestors"] == ["'none'"]
    assert sources["script-src"] == sources["style-src"] == sources["connect-src"] == ["'self'"]


@pytest.mark.long
def test_the_example_in_the_reference_can_be_tried(user):
    user.page.goto(f"{user.site}/docs")
    operation = user.page.locator("#operations-Solving-solve")
    operation.click()
    operation.get_by_placeholder("wait").fill("30")
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text('"status": "optimal"')
