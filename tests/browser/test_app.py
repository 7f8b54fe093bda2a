"""Whole visits to the real app. The `arrive` fixture also checks that nothing leaves loopback."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from mosa_core import Weights, get_problem, optimize
from mosa_core.presentation.wording import outcome_sentence
from mosa_core.runs.export import result_csv
from tests.browser.harness import served_app
from tests.browser.visitor import PHONE

X_RANGE = "(plot) => plot.layout.xaxis.range"
# What the scene really shows, not what its layout asks for. Plotly has no public way to ask.
EYE = "(plot) => Object.values(plot._fullLayout.scene._scene.getCamera().eye)"
# Drawing is most of what these tests cost, so those that need no race leave it out.
NO_RACE = "/?problem=zdt1&weights=0.4:0.7,0:1&algorithms=sa&budget=50000&seed=1&v=1"


def start_running(visitor):
    visitor.button("Run").click()
    visitor.wait_for("Running")
    visitor.wait_until("(plot) => plot.data.some((trace) => trace.name === 'preferred')")


def test_a_cold_deep_link_goes_through_the_app(arrive):
    with served_app() as fresh:
        visitor = arrive(f"{fresh}/learn")
        expect(visitor.page.get_by_role("heading", name="No design is best")).to_be_visible()
        expect(visitor.page.get_by_role("link", name="Explore", exact=True)).to_be_visible()
        expect(visitor.page.get_by_test_id("stSidebar")).to_have_count(0)
        expect(visitor.page.get_by_role("dialog")).to_have_count(0)
        visitor.page.get_by_role("link", name="Back to Explore").click()
        expect(visitor.plots("preview")).to_be_visible()
        visitor.context.close()


def test_from_the_first_screen_to_the_download(arrive, address):
    visitor = arrive(address)
    page = visitor.page
    for part in (visitor.button("Run"), visitor.plots("preview"), page.locator(".st-key-weights")):
        expect(part).to_be_in_viewport(ratio=0.99)

    # On ZDT1, a weight of 0.41 prefers f1 = (0.59 / 0.82)^2 = 0.518; 0.40 prefers 0.5625.
    visitor.thumb(0).press("ArrowRight")
    highlight = "plot.data.find((trace) => trace.name === 'preferred front').x"
    visitor.wait_until(f"(plot) => Math.abs(Math.max(...{highlight}) - 0.518) < 0.005", "preview")

    start_running(visitor)
    expect(visitor.plots()).to_have_count(3)
    expect(visitor.plots().last).to_be_in_viewport(ratio=0.99)
    visitor.wait_for_new_picture()
    visitor.flip("Full speed")
    visitor.wait_for("Finished")

    with page.expect_download() as download:
        visitor.button("Download CSV").click()
    weights = Weights.from_intervals([(0.41, 0.7), (0, 1)])
    expected = optimize(get_problem("zdt1"), weights, "auto", 50_000, 1)
    assert Path(download.value.path()).read_text(encoding="utf-8") == result_csv(expected)
    expect(page.get_by_text(outcome_sentence(expected))).to_be_visible()

    visitor.wait_until("(plot) => plot.data[0].x.at(-1) === 50_000", "curves")
    visitor.status.get_by_role("slider").press("Home")
    visitor.wait_until("(plot) => plot.data[0].x.length === 1", "curves")
    expect(page.get_by_role("heading", name="The best so far")).to_be_visible()
    visitor.flip("True positions")
    visitor.wait_until("(plot) => plot.data.some(({ name }) => name === 'from estimate to truth')")


def test_zoom_survives_updates_pause_resume_and_stop(arrive, address):
    visitor = arrive(address)
    start_running(visitor)
    plot = visitor.plots().first
    mounted, whole = plot.element_handle(), plot.evaluate(X_RANGE)
    visitor.drag(plot, (0.4, 0.3), (0.7, 0.7))
    expect(visitor.button("Whole view")).to_be_visible()
    zoomed = plot.evaluate(X_RANGE)
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    visitor.wait_for_new_picture()
    assert plot.evaluate(X_RANGE) == visitor.plots().last.evaluate(X_RANGE) == zoomed

    visitor.button("Pause").click()
    visitor.wait_for("Paused")
    expect(visitor.page.get_by_role("heading", name="The best so far")).to_be_visible()
    paused_at = visitor.spent()
    visitor.button("Resume").click()
    expect(visitor.status).to_contain_text(re.compile(f"Running at (?!{paused_at:,} )"))
    assert visitor.spent() > paused_at
    visitor.button("Stop").click()
    visitor.wait_for("Stopped")
    expect(
        visitor.page.get_by_text(re.compile("After .* replications.*(optimistic|not confirmed)"))
    ).to_be_visible()
    expect(visitor.button("Download CSV")).to_be_visible()

    assert mounted.evaluate("(plot) => plot.isConnected"), "a remounted chart flickers"
    assert plot.evaluate(X_RANGE) == zoomed
    visitor.button("Whole view").click()
    visitor.wait_until(f"(plot) => plot.layout.xaxis.range[1] >= {whole[1]}")


def test_the_camera_survives_updates(arrive, address):
    visitor = arrive(address + NO_RACE)
    expect(visitor.page.get_by_text("A link has set everything up")).to_be_visible()
    visitor.settle()
    visitor.choose_problem("DTLZ2", "A smooth, rounded front")
    expect(visitor.page.get_by_text("only f3")).to_be_visible()
    start_running(visitor)
    plot = visitor.plots().first
    before = plot.evaluate(EYE)
    visitor.drag(plot, (0.5, 0.5), (0.65, 0.55))
    expect(visitor.button("Whole view")).to_be_visible()
    visitor.wait_for_new_picture()
    turned = plot.evaluate(EYE)
    assert turned != pytest.approx(before, abs=0.1)
    visitor.wait_for_new_picture()
    assert plot.evaluate(EYE) == pytest.approx(turned, abs=0.01)
    visitor.button("Stop").click()


def test_a_reload_and_a_page_switch_find_the_run_and_its_set_up(arrive, address):
    visitor = arrive(address)
    page = visitor.page
    visitor.choose_problem("ZDT3", "five separate pieces")
    visitor.thumb(1).press("ArrowLeft")
    tightened = page.get_by_text("0.40 to 0.69 for f1")
    expect(tightened).to_be_visible()
    start_running(visitor)
    run_id = visitor.run_id

    def check():
        visitor.wait_for("Running")
        visitor.wait_for_new_picture()
        expect(page.get_by_text("five separate pieces")).to_be_visible()
        expect(tightened).to_be_visible()
        expect(visitor.thumb(1)).to_have_value("0.69")
        expect(page.get_by_text("no longer match")).to_have_count(0)
        assert visitor.run_id == run_id != ""

    page.reload()
    check()
    page.get_by_role("link", name="Learn", exact=True).click()
    expect(page.get_by_role("heading", name="No design is best")).to_be_visible()
    page.get_by_role("link", name="Back to Explore").click()
    check()
    visitor.button("Stop").click()  # or the race would go on through the next tests


def test_a_second_visitor_on_a_phone_has_a_run_of_their_own(arrive, address):
    first = arrive(address + NO_RACE)
    start_running(first)
    first.button("Pause").click()
    first.wait_for("Paused")
    paused_at = first.spent()

    second = arrive(address, **PHONE)
    expect(second.plots("preview")).to_be_attached()
    expect(second.button("Run")).to_be_in_viewport(ratio=0.99)
    start_running(second)
    expect(second.plots().first).to_be_in_viewport(ratio=0.99)
    main = second.page.get_by_test_id("stMain")
    assert main.evaluate("(main) => main.scrollWidth <= main.clientWidth")
    second.button("Stop").click()
    second.wait_for("Stopped")
    assert second.run_id != first.run_id

    first.page.reload()
    first.wait_for("Paused")
    assert first.spent() == paused_at
    first.button("Stop").click()
