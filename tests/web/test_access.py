"""Keys, the list of jobs and outages, on a service of their own."""

import pytest
from playwright.sync_api import expect

from tests.support.cluster import Api
from tests.support.samples import market_split
from tests.support.service import running_service
from tests.web.visitor import choice

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def site(browser_path):
    with running_service(env={"ROBUSTMIP_API_KEYS": "first,second,third"}) as url:
        yield url


def give_key(user, key):
    user.foreseen_statuses.add(401)
    user.page.get_by_label("API key").fill(key)
    user.page.keyboard.press("Enter")


def test_a_key_is_asked_for_checked_used_and_forgotten(user, site):
    user.open()
    user.sees("This service needs a key")
    give_key(user, "wrong")
    user.sees("This key is not valid")
    give_key(user, "first")
    user.pick("Advertising campaigns")
    user.button("Solve").click()
    job_id = user.job_id()
    expect(user.page.locator(".line.objective")).to_be_attached()
    assert b"campaign 1" in user.download("Request")
    with Api(site, "first") as api:
        api.cancel(job_id)
    expect(user.button("Download CSV")).to_be_visible()

    user.foreseen_statuses.add(404)
    user.link("Key").click()
    give_key(user, "second")
    expect(user.page.get_by_role("heading", level=1)).to_have_text("Jobs")
    user.open_job(job_id)
    user.sees("No such job")
    user.link("Key").click()
    user.button("Forget the stored key").click()
    user.sees("This service needs a key")


def test_the_list_is_paged_filtered_and_kept_fresh(user, site):
    user.open("/jobs")
    give_key(user, "second")
    user.sees("No jobs here")
    with Api(site, "second") as api:
        for index in range(22):
            api.submit(choice({"a": index}, 1, name=f"<i>{index}</i>"))
    expect(user.link("<i>21</i>")).to_be_visible()
    assert [row[0] for row in user.rows("Jobs")] == [f"<i>{index}</i>" for index in range(21, 1, -1)]
    assert user.fits_a_phone()
    user.link("Older").click()
    user.sees("Page 2")
    assert [row[0] for row in user.rows("Jobs")] == ["<i>1</i>", "<i>0</i>"]
    user.link("Newer").click()
    user.sees("Page 1")
    user.link("failed").click()
    user.sees("No failed jobs here")
    user.link("finished").click()
    user.link("<i>7</i>").click()
    expect(user.figure("Worst case")).to_have_text("7")


def test_the_page_says_when_the_service_is_down_and_goes_on_when_it_is_back(user, site):
    user.foreseen_statuses.add(0)
    user.open()
    give_key(user, "third")
    expect(user.button("Solve")).to_be_visible()
    user.page.context.set_offline(True)
    user.button("Solve").click()
    user.sees("The service cannot be reached")
    user.page.context.set_offline(False)

    with Api(site, "third") as api:
        job_id = api.submit(market_split())
        user.open_job(job_id)
        user.sees_state("running")
        user.page.context.set_offline(True)
        user.sees("This page keeps trying")
        api.cancel(job_id)
    user.page.context.set_offline(False)
    user.sees_state("cancelled")
    expect(user.page.get_by_role("alert")).to_have_count(0)
