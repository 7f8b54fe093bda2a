"""What a person does in the app, and what they can see there."""

import re
from typing import Any
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Browser, Locator, expect

from tests.browser.harness import PATIENCE_SECONDS

LAPTOP: dict[str, Any] = {"viewport": {"width": 1366, "height": 768}}
PHONE: dict[str, Any] = {
    "viewport": {"width": 390, "height": 844},
    "is_mobile": True,
    "has_touch": True,
}


class Visitor:
    """One person with a browser of their own."""

    def __init__(self, browser: Browser, address: str, **device: Any) -> None:
        self.context = browser.new_context(**(device or LAPTOP))
        self.context.set_default_timeout(PATIENCE_SECONDS * 1000)
        self.page = self.context.new_page()
        self.requests: list[str] = []
        self.errors: list[str] = []
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda socket: self.requests.append(socket.url))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(address)

    @property
    def run_id(self) -> str:
        address = self.page.evaluate("location.href")
        return parse_qs(urlsplit(address).query).get("run", [""])[0]

    @property
    def status(self) -> Locator:
        return self.page.locator(".st-key-run_controls")

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True)

    def plots(self, dashboard: str = "designs") -> Locator:
        return self.page.locator(f".st-key-{dashboard} .js-plotly-plot")

    def wait_until(self, condition: str, dashboard: str = "designs") -> None:
        """`condition` is a JavaScript function of the dashboard's first plot."""
        plot = self.plots(dashboard).first.element_handle()
        self.page.wait_for_function(condition, arg=plot, polling=100)

    def settle(self) -> None:
        """Wait until no script is running for this page."""
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def wait_for(self, state: str) -> None:
        expect(self.status).to_contain_text(re.compile(f"{state}|Failed"))
        assert state == "Failed" or "Failed" not in self.status.inner_text()

    def spent(self) -> int:
        """The replications that the progress bar reports."""
        expect(self.status).to_contain_text(" of ")
        found = re.search(r"at ([\d,]+) of", self.status.inner_text())
        assert found, "the run ended before its progress could be read"
        return int(found[1].replace(",", ""))

    def wait_for_new_picture(self) -> None:
        plot = self.plots().first.element_handle()
        before = plot.evaluate("(plot) => JSON.stringify(plot.data)")
        changed = "([plot, before]) => JSON.stringify(plot.data) !== before"
        self.page.wait_for_function(changed, arg=[plot, before], polling=100)

    def flip(self, switch: str) -> None:
        self.page.get_by_text(switch, exact=True).first.click()

    def choose_problem(self, title: str, summary: str) -> None:
        box = self.page.get_by_role("combobox").first
        box.click()
        box.fill(title)
        self.page.get_by_role("option", name=title, exact=True).click()
        expect(self.page.get_by_text(summary)).to_be_visible()
        self.settle()

    def type_number(self, label: str, value: int) -> None:
        """Into a field under Advanced, which must be open."""
        field = self.page.get_by_role("spinbutton", name=label)
        field.fill(str(value))
        field.press("Enter")

    def go_to(self, page: str) -> None:
        """By the menu at the top of a laptop's screen."""
        self.page.get_by_role("link", name=page, exact=True).first.click()

    def cell(self, table: str, label: str, row: int) -> Locator:
        """A field of the form under My problem."""
        return self.page.locator(f".st-key-table_{table}").get_by_label(label, exact=True).nth(row)

    def thumb(self, index: int) -> Locator:
        """The weight sliders' handles, two to an objective."""
        return self.page.locator(".st-key-weights").get_by_role("slider").nth(index)

    def drag(self, plot: Locator, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Between two points given as shares of the plot's width and height."""
        box = plot.bounding_box()
        assert box is not None
        first, last = (
            (box["x"] + across * box["width"], box["y"] + down * box["height"])
            for across, down in (start, end)
        )
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=4)
        self.page.mouse.up()
