import re

from playwright.sync_api import expect

MODEL = (
    "Maximize\n 12 mill + 9 depot + 8 pier\nSubject To\n mill + pier <= 1\nBinary\n mill depot pier\nEnd\n"
)
DEVIATIONS = "variable,deviation\nmill,9\ndepot,3\npier,1\n"


def upload(user, label, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    user.page.get_by_label(label, exact=True).set_input_files(file)


def test_an_example_is_solved_by_keyboard_alone(user, api):
    user.open()
    expect(user.button("Solve")).to_be_visible()
    keyboard = user.page.keyboard
    for _ in range(20):
        keyboard.press("Tab")
        if user.page.evaluate("document.activeElement.id") == "limit":
            break
    keyboard.type("1.5")
    keyboard.press("Enter")

    user.sees_state("optimal")
    user.sees("Maximize · gamma 1.5 · 18 variables")
    result = api.job(user.job_id())["result"]
    expect(user.figure("Worst case")).to_have_text(f"{result['objective']:g}")
    assert [row[0] for row in user.rows("the plan")] == list(result["values"])
    rungs = ["RP, RPM", "RP1, RP2, RP3, RPM1, RPM2, RPM3", "RP4", "Optimum"]
    expect(user.page.locator(".ladder strong")).to_have_text(rungs)
    widths = [bar.bounding_box()["width"] for bar in user.page.locator(".ladder .bar").all()]
    assert widths == sorted(set(widths), reverse=True)
    assert user.fits_a_phone()

    user.link("New job").click()
    expect(user.box("Gamma")).to_have_value("1.5")
    assert user.fits_a_phone()


def test_dropped_files_are_told_apart_and_sent_with_the_settings(user, api):
    user.open()
    user.box("Relative deviation").fill("0.25")
    user.drop({"risks.txt": DEVIATIONS, "projects.txt": MODEL})
    expect(user.page.get_by_label("Model file", exact=True)).to_have_value(re.compile("projects.txt"))
    user.pick("Budget")
    expect(user.box("Budget")).to_be_empty()
    user.box("Budget").fill("2")
    user.box("Time limit (seconds)").fill("20")
    user.box("Job name").fill("dropped")
    user.page.get_by_role("combobox", name="Formulation").select_option("RP3")
    expect(user.page.get_by_role("combobox", name="Back end")).to_contain_text("gurobi")
    user.page.get_by_role("combobox", name="Back end").select_option("highs")
    user.button("Solve").click()

    expect(user.figure("Worst case")).to_have_text("19")
    sent = api.get(f"/jobs/{user.job_id()}/request").json()
    deviations = {"mill": 9, "depot": 3, "pier": 1}
    assert sent["uncertainty"] == {"deviations": deviations, "budget": 2, "relative": 0.25}
    assert sent["options"] == {"formulation": "RP3", "backend": "highs", "time_limit": 20, "lp_bounds": "all"}
    assert sent["name"] == "dropped"


def test_each_fault_shows_beside_its_field(user):
    user.foreseen_statuses = {422}

    def refused(field, text):
        user.button("Solve").click()
        expect(user.page.locator(f"#{field}-fault")).to_contain_text(text)
        expect(user.page.locator("[aria-invalid]")).to_have_id(field)
        expect(user.page.locator(f"#{field}")).to_be_focused()

    user.open()
    for label, field, wrong, text in [
        ("Gamma", "limit", "two", "Give a number"),
        ("Gamma", "limit", "-1", "gamma must be at least 0"),
        ("Relative deviation", "relative", "-1", "greater than or equal to 0"),
        ("Time limit (seconds)", "time-limit", "1e9", "over this service's limit"),
    ]:
        user.box(label).fill(wrong)
        refused(field, text)
        user.box(label).fill("1")

    user.pick("Depots and freight")
    for field, wrong, text in [("formulation", "RP4", "binary"), ("backend", "cpsat", "is continuous")]:
        user.page.locator(f"#{field}").select_option(wrong)
        refused(field, text)
        user.page.locator(f"#{field}").select_option("auto")

    upload(user, "Model file", "notes.txt", "Dear all,")
    refused("model", "Line 1 of the model file")
    upload(user, "Model file", "model.lp", MODEL)
    refused("limit", "Give gamma or budget")
    user.box("Gamma").fill("1")
    upload(user, "Deviations file", "risks.csv", DEVIATIONS.replace("depot", "depott"))
    refused("uncertainty", "Line 3 of the uncertainty file")
    user.button("Remove the deviations file").click()
    user.pick("The frontier")
    user.box("From").fill("11")
    refused("to", "must not end before it starts")
    user.box("From").fill("0")
    user.button("Remove the model file").click()
    refused("model", "Choose a model file")


def test_a_readers_warning_is_shown_as_text(user):
    user.open()
    table = "variable,deviation,stage [<b>]\nmill,9,1\n"
    user.drop({"risks.txt": table, "projects.txt": MODEL})
    expect(user.page.get_by_label("Model file", exact=True)).to_have_value(re.compile("projects.txt"))
    user.box("Gamma").fill("1")
    user.button("Solve").click()
    user.sees_state("optimal")
    user.sees("the column 'stage [<b>]' is not read")
