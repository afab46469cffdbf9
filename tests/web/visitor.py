"""What a user does on the page, and small requests to do it with."""

from playwright.sync_api import expect


def choice(profits, take, deviations=None, gamma=1, **more):
    """A request for the best ``take`` of the ``profits``."""
    return {
        "problem": {
            "variables": [{"name": name, "type": "binary"} for name in profits],
            "objective": {"sense": "maximize", "terms": profits},
            "constraints": [{"terms": dict.fromkeys(profits, 1), "lower": take, "upper": take}],
        },
        "uncertainty": {"deviations": deviations or {}, "gamma": gamma},
        **more,
    }


class Visitor:
    def __init__(self, page, site):
        self.page, self.site = page, site
        self.foreseen_statuses = set()
        """Chromium logs each refused request as an error. 0 stands for a failed connection."""

    def open(self, place="/"):
        self.page.goto(f"{self.site}/#{place}")

    def open_job(self, job_id):
        self.open(f"/jobs/{job_id}")

    def job_id(self):
        self.page.wait_for_url("**/jobs/*")
        return self.page.url.rpartition("/")[2].partition("?")[0]

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def pick(self, name):
        self.page.get_by_role("radio", name=name).check()

    def figure(self, title):
        return self.page.locator(f".figures dt:text-is('{title}') + dd")

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text, use_inner_text=True)

    def sees_state(self, state):
        expect(self.page.get_by_role("status", name="State")).to_have_text(state)

    def rows(self, table):
        found = self.page.get_by_role("table", name=table)
        expect(found).to_be_visible()
        return found.evaluate(
            "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
        )

    def download(self, what):
        with self.page.expect_download() as started:
            self.button(f"Download {what}").click()
        return started.value.path().read_bytes()

    def drop(self, files):
        transfer = self.page.evaluate_handle(
            """files => {
                const transfer = new DataTransfer();
                for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
                return transfer;
            }""",
            files,
        )
        self.page.locator("form").dispatch_event("drop", {"dataTransfer": transfer})

    def fits_a_phone(self):
        self.page.set_viewport_size({"width": 340, "height": 700})
        return self.page.evaluate("document.documentElement.scrollWidth") <= 340
