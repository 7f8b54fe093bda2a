"""numba's cache as `compiled` mends it. These fail if numba's internals change under it."""

import importlib
import sys

import numba
import pytest

HEAD = "from mosa_core.arrays import compiled\n"
INNER = HEAD + "SHIFT = 0\n@compiled\ndef inner(x):\n    return x * {}\n"
OUTER = HEAD + "from inner import *\n@compiled\ndef outer(x):\n    return inner(x) + SHIFT\n"


@pytest.fixture
def outer(tmp_path, monkeypatch):
    """Each call gives the function as a new process would find it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "outer.py").write_text(OUTER)

    def forget():
        for name in ("outer", "inner"):
            sys.modules.pop(name, None)

    def imported(factor=2):
        (tmp_path / "inner.py").write_text(INNER.format(factor))
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("outer").outer

    yield imported
    forget()


def test_the_cache_is_used_until_something_changes_in_another_file(outer):
    assert outer()(1) == 2
    again = outer()
    assert again(1) == 2
    assert again.stats.cache_hits
    assert outer(factor=30)(1) == 30
    constant_alone = outer(factor=30)
    constant_alone.py_func.__globals__["SHIFT"] = 100
    assert constant_alone(1) == 130


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_was_cut_short_is_made_again(outer, tmp_path, suffix):
    outer()(1)
    next(tmp_path.rglob(f"outer*.{suffix}")).write_bytes(b"")
    assert outer()(1) == 2
    mended = outer()
    assert mended(1) == 2
    assert mended.stats.cache_hits


def test_code_that_a_race_filed_under_other_types_is_not_used(outer, tmp_path):
    first = outer()
    assert (first(1), first(0.25)) == (2, 0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("outer*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert outer()(0.25) == 0.5


def test_a_cache_that_cannot_be_written_stops_nothing(outer, tmp_path):
    function = outer()
    (tmp_path / "__pycache__").rmdir()
    (tmp_path / "__pycache__").touch()
    assert function(1) == 2
