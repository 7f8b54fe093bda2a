"""A problem of one's own, from an empty form to a result and a file, in the real app."""

import time
from pathlib import Path

from playwright.sync_api import expect

from mosa_core.problems.files import parse_problem
from tests.browser.harness import PATIENCE_SECONDS


def fill_row(visitor, table, row, **cells):
    for label, text in cells.items():
        visitor.cell(table, label, row).fill(text)


def choose(visitor, table, label, row, option):
    visitor.cell(table, label, row).click()
    visitor.page.get_by_role("option", name=option, exact=True).click()


def wait_for_form(visitor, name):
    """While a form is being replaced, the old one's fields are on the page too."""
    expect(visitor.page.get_by_label("Name of the problem").first).to_have_value(name)
    visitor.settle()


def upload(visitor, text):
    file = {"name": "problem.toml", "mimeType": "text/plain", "buffer": text.encode()}
    visitor.page.locator("input[type=file]").set_input_files(file)


class SlowLine:
    """Holds back what the server says, until the test lets it through."""

    def __init__(self, socket):
        self.socket, self.held = socket, None
        socket.connect_to_server().on_message(self.pass_on)

    def pass_on(self, message):
        (self.socket.send if self.held is None else self.held.append)(message)

    def release_up_to(self, text, page):
        """As a slow script does: the browser draws this much before it hears the rest."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not any(text in message for message in self.held):
            assert time.monotonic() < deadline
            page.wait_for_timeout(20)
        while text not in (message := self.held.pop(0)):
            self.socket.send(message)
        self.socket.send(message)

    def release(self):
        while self.held:
            self.socket.send(self.held.pop(0))
        self.held = None


def test_typing_goes_on_unharmed_while_a_late_answer_adds_a_mistake_above_it(arrive, address):
    visitor, lines = arrive(f"{address}/_stcore/health"), []
    page = visitor.page
    page.route_web_socket("**/stream", lambda socket: lines.append(SlowLine(socket)))
    page.goto(f"{address}/my_problem")
    wait_for_form(visitor, "Bakery")
    lines[-1].held = []
    visitor.cell("variables", "To", 0).fill("many")
    visitor.cell("variables", "Unit", 1).fill("euros ")
    lines[-1].release_up_to(b'class="mosa-mistake"', page)
    expect(page.locator(".mosa-mistake")).to_be_visible()
    lines[-1].release()
    visitor.settle()
    page.keyboard.type("a loaf")
    assert visitor.cell("variables", "Unit", 1).input_value() == "euros a loaf"


def test_a_problem_is_built_run_downloaded_and_loaded_again(arrive, address):
    visitor = arrive(f"{address}/my_problem")
    page = visitor.page
    visitor.button("Start from").press("Enter")
    expect(page.get_by_role("menuitem", name="Bakery")).to_be_focused()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(visitor.button("Start from")).to_be_focused()
    wait_for_form(visitor, "My problem")
    page.get_by_label("Name of the problem").fill("Flower stall")
    fill_row(visitor, "variables", 0, Name="stock", From="10", To="70")
    choose(visitor, "variables", "Kind", 0, "Whole number")
    fill_row(visitor, "objectives", 0, Name="sales")
    choose(visitor, "objectives", "Direction", 0, "Maximise")
    fill_row(visitor, "objectives", 1, Name="outlay", Formula="stock^2 / 40", Worst="120", Best="0")
    fill_row(visitor, "objectives", 0, Formula="3 * min(stok, poisson(40))")
    page.keyboard.press("Enter")
    expect(page.locator(".mosa-mistake mark")).to_have_text("stok")

    visitor.go_to("Learn")
    expect(page.get_by_role("heading", name="No design is best")).to_be_visible()
    visitor.go_to("My problem")
    expect(page.locator(".mosa-mistake mark")).to_have_text("stok")
    page.reload()
    expect(page.locator(".mosa-mistake mark")).to_have_text("stok")
    expect(visitor.cell("objectives", "Best", 1)).to_have_value("0")
    fill_row(visitor, "objectives", 0, Formula="3 * min(stock, poisson(40))")
    visitor.button("Try it once").click(delay=300)  # a person's click, which also ends the edit
    expect(page.get_by_role("row").filter(has_text="outlay")).to_contain_text("40")
    page.keyboard.press("Escape")

    main = page.get_by_test_id("stMain")
    assert main.evaluate("(main) => (main.scrollTop = 100, main.scrollTop)") == 100
    visitor.button("Explore it").click()
    expect(page.get_by_text("a pilot will propose")).to_be_visible()
    spoken = "outlay from 120 (worst) to 0 (best)"  # with no Markdown
    expect(page.get_by_role("group", name=spoken, exact=True)).to_be_visible()
    assert main.evaluate("(main) => main.scrollTop") == 0
    visitor.flip("Full speed")
    visitor.settle()
    visitor.button("Run").click()
    visitor.wait_for("Finished")
    expect(page.get_by_label("Best sales (pilot)", exact=True)).not_to_have_value("")
    expect(page.get_by_text("That design is")).to_contain_text("stock = ")
    visitor.wait_until("(plot) => plot.data[0].y.length > 10", "curves")

    page.reload()  # a new session, which has only the run to go by
    page.get_by_role("link", name="Edit it").click()
    with page.expect_download() as download:
        visitor.button("Download").click()
    assert download.value.suggested_filename == "flower-stall.toml"
    text = Path(download.value.path()).read_text(encoding="utf-8")
    spec = parse_problem(text)
    assert (spec.variables[0].integer, spec.objectives[0].maximize) == (True, True)

    other = arrive(f"{address}/my_problem")
    other.button("Upload").click()
    upload(other, text + '\n[simulator]\ncommand = ["true"]\n')
    expect(other.page.get_by_role("alert")).to_contain_text("simulator")
    wait_for_form(other, "Bakery")
    upload(other, text)
    wait_for_form(other, "Flower stall")
    with other.page.expect_download() as again:
        other.button("Download").click()
    assert Path(again.value.path()).read_text(encoding="utf-8") == text
