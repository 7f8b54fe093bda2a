"""What page.js adds to every page."""

from playwright.sync_api import expect


def test_menus_take_keys_and_the_next_page_opens_at_its_top_with_plain_labels(arrive, address):
    visitor = arrive(f"{address}/my_problem", viewport={"width": 1366, "height": 400})
    page = visitor.page
    expect(page.get_by_text("What a formula can contain")).to_be_attached()
    visitor.button("Start from").press("Enter")
    expect(page.get_by_role("menuitem", name="Bakery")).to_be_focused()
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("menuitem", name="Delivery fleet")).to_be_focused()
    page.keyboard.press("Escape")
    expect(visitor.button("Start from")).to_be_focused()

    main = page.get_by_test_id("stMain")
    assert main.evaluate("(main) => (main.scrollTop = 200, main.scrollTop)") == 200
    visitor.button("Explore it").click()
    label = "profit from 50 (worst) to 150 EUR a day (best)"
    expect(page.get_by_role("group", name=label, exact=True)).to_be_attached()
    assert main.evaluate("(main) => main.scrollTop") == 0
