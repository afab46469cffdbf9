import json

import pytest
from playwright.sync_api import expect

from robustmip.outputs.plans import plan_csv
from robustmip.schema import Result
from tests.support.generators import knapsack
from tests.support.plans import read_plan
from tests.support.samples import market_split
from tests.web.visitor import choice

AWKWARD = ["<b>x</b>", "=1+1", "__proto__", 'a "b", c', "größe", "constructor"]


@pytest.fixture
def hard_job(api):
    job_id = api.submit(market_split())
    yield job_id
    api.delete(f"/jobs/{job_id}")


def test_a_job_is_watched_and_cancelled_while_another_waits(user, api, hard_job):
    api.await_running(hard_job)
    waiting = api.submit(choice({"a": 1}, 1))
    user.open_job(waiting)
    user.sees_state("queued")
    user.sees("Waiting for a worker")
    user.button("Cancel").click()
    user.sees("Cancelled before any plan was found")

    user.open_job(hard_job)
    user.sees_state("running")
    expect(user.page.locator(".line.objective")).to_be_attached()
    expect(user.figure("Time")).not_to_have_text(user.figure("Time").inner_text())
    user.page.get_by_text("Log", exact=True).click()
    user.sees("Best plan")
    user.button("Cancel").click()
    user.sees_state("cancelled")
    user.sees("Below is the best plan found")
    assert len(user.rows("the plan")) == min(15, len(api.job(hard_job)["result"]["values"]))
    assert user.page.get_by_label("Log", exact=True).text_content() == api.log(hard_job)

    user.page.reload()
    user.sees_state("cancelled")
    steps = user.page.locator(".line.objective").get_attribute("d").count("V")
    assert steps > 1, "the history should be read back from the log"


def test_the_bound_meets_the_plan_on_a_proven_job(user, api):
    user.open_job(api.solve(knapsack(30))["id"])
    user.sees_state("optimal")
    plan, bound = (user.page.locator(f".dot.{kind}") for kind in ("objective", "bound"))
    for axis in ("cx", "cy"):
        assert float(bound.get_attribute(axis)) == pytest.approx(float(plan.get_attribute(axis)), abs=0.5)


def test_a_trivial_first_plan_does_not_set_the_scale(user, api):
    job = api.solve(choice({"a": 1000}, 1))
    job["progress"], job["result"]["diagnostics"]["seconds"] = None, 4
    log = "".join(f"{at} s  Best plan {value}, bound 1010\n" for at, value in ((1, 0), (2, 980), (3, 995)))
    user.page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    user.page.route("**/log?*", lambda route: route.fulfill(body=log))
    user.open_job(job["id"])
    expect(user.page.locator(".chart text[text-anchor=end]").first).to_have_text("980")


def test_a_job_that_is_deleted_while_it_is_watched(user, api, hard_job):
    user.foreseen_statuses = {404}
    user.open_job(hard_job)
    user.sees_state("running")
    api.delete(f"/jobs/{hard_job}")
    user.sees("No such job")
    user.open("/nowhere")
    user.sees("No such page")


def test_names_stay_text_on_the_page_and_in_downloads(user, api):
    profits = {name: 10 - place for place, name in enumerate(AWKWARD)}
    request = choice(profits, 5, {"=1+1": 0.5}, name="<img src=x>")
    job = api.solve(request)
    user.open_job(job["id"])
    expect(user.page.get_by_role("heading", level=1)).to_have_text("<img src=x>")
    user.page.get_by_label("Show zeros").check()
    rows = user.rows("the plan")
    assert [row[0] for row in rows] == AWKWARD
    assert [row[1:] for row in (rows[1], rows[2], rows[5])] == [
        ["1", "0.5", "0.5"],
        ["1", "0", "0"],
        ["0"] * 3,
    ]
    expect(user.page.locator("main b, main img")).to_have_count(0)

    table = user.download("CSV")
    assert table.decode() == plan_csv(Result(**job["result"]), AWKWARD)
    assert b'"\'=1+1"' in table
    assert read_plan(table, AWKWARD) == dict.fromkeys(AWKWARD, 1) | {"constructor": 0}
    assert json.loads(user.download("JSON")) == job
    assert json.loads(user.download("Request")) == request

    user.page.on("dialog", lambda dialog: dialog.accept())
    user.button("Delete").click()
    expect(user.page.get_by_role("heading", level=1)).to_have_text("Jobs")
    assert api.get(f"/jobs/{job['id']}").status_code == 404


def test_a_plan_of_20000_rows_is_paged_searched_and_sorted(user, api):
    request = choice({f"item {index}": 5 for index in range(20_000)}, 0, {"item 17777": 2})
    request["problem"]["constraints"] = []
    user.open_job(api.solve(request)["id"])
    user.sees("1–15 of 20,000")
    user.button("Next").click()
    assert [row[0] for row in user.rows("the plan")] == [f"item {index}" for index in range(15, 30)]
    user.button("Worst-case deviation").click()
    assert user.rows("the plan")[0] == ["item 17777", "1", "2", "2"]
    search = user.page.get_by_role("searchbox")
    search.fill("ITEM 1999")
    user.sees("1–11 of 11")
    search.fill("absent")
    user.sees("No name matches")


def test_models_with_no_optimum_say_why(user, api):
    user.open_job(api.submit(choice({"a": 1}, 2)))
    user.sees_state("infeasible")
    user.sees("No plan meets all the constraints")
    expect(user.button("Download CSV")).to_have_count(0)

    endless = choice({"a": 1}, 0)
    endless["problem"] |= {"variables": [{"name": "a", "type": "continuous"}], "constraints": []}
    user.open_job(api.submit(endless))
    user.sees_state("unbounded")
    user.sees("without limit")


def test_a_failed_job_shows_its_error_its_warnings_and_the_plan_that_it_saved(user, api):
    job = api.solve(choice({"a": 3, "b": 2}, 1))
    job |= {"status": "failed", "error": {"code": "out_of_memory", "detail": "It passed its memory cap."}}
    job["result"] |= {"status": "feasible", "warnings": ["The coefficients are far apart."]}
    job["result"]["diagnostics"]["lp_bounds"]["RP4"] = {"value": None, "gap": None, "reason": "Too large."}
    user.page.route(f"**/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    user.open_job(job["id"])
    user.sees_state("failed")
    user.sees("The job failed (out_of_memory). It passed its memory cap.")
    user.sees("The coefficients are far apart.")
    expect(user.page.locator(".ladder li", has_text="RP4")).to_contain_text("Too large.")
    assert user.rows("the plan") == [["a", "1"]]
