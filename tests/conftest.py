import gc
import os
import tempfile

import pytest
from xdist.scheduler import LoadFileScheduling

# The arrays are small, so threads only slow the tests down. This must precede importing numpy.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Importing and compiling make millions of objects, which Python would look through over and over.
gc.set_threshold(50_000)

# One worker compiles the search while another compiles the problems, and all the rest then find
# both in numba's cache. The quickest files come last, so that the workers end together.
_FIRST = ("tests/search/", "tests/problems/", "tests/analysis/", "tests/browser/", "tests/runs/")
# Each of these stays with one worker, which compiles once, or starts one server.
_UNDIVIDED = ("tests/search/", "tests/browser/")


class _Scheduling(LoadFileScheduling):
    def _split_scope(self, nodeid):
        return next(filter(nodeid.startswith, _UNDIVIDED), super()._split_scope(nodeid))


def pytest_xdist_make_scheduler(config, log):
    return _Scheduling(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(folder) for folder in _FIRST])
    gc.freeze()


@pytest.fixture(scope="session")
def _homes(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def _store_of_its_own(_homes, monkeypatch):
    """The app keeps every run, and a test's must never land among the user's own."""
    # pytest's own numbering would list every earlier folder for each new one.
    monkeypatch.setenv("MOSA_HOME", tempfile.mkdtemp(dir=_homes))
