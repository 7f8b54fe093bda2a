import os
from urllib.parse import urlsplit

import pytest

from tests.browser.harness import NO_CHROMIUM, chromium, find_chromium, served_app
from tests.browser.visitor import LAPTOP, Visitor

# A watched run must outlast a test on a loaded machine. "Full speed" still ends it at once.
_SLOW_PACE = "from mosa_core.runs import run; run.WATCHING_SECONDS = 120"


@pytest.fixture(scope="package")
def chrome():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_CHROMIUM)
    with chromium(light=True) as browser:
        yield browser


@pytest.fixture(scope="package")
def address(chrome):
    with served_app(_SLOW_PACE) as served:
        yield served


@pytest.fixture
def arrive(chrome):
    """Opens an address as a new visitor. No visit may leave loopback or raise in the browser."""
    visitors = []

    def open_page(address, **device):
        # The placeholders that pulse while a page loads would keep a core busy.
        visitors.append(Visitor(chrome, address, **(device or LAPTOP), reduced_motion="reduce"))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.context.close()
    for visitor in visitors:
        urls = [urlsplit(url) for url in visitor.requests]
        assert {url.hostname for url in urls if url.scheme not in ("blob", "data")} == {"127.0.0.1"}
        assert visitor.errors == []
