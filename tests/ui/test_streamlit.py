"""What we assume of Streamlit, and would lose without a word if it changed."""

import re
import tomllib
from pathlib import Path

import pytest
import streamlit as st
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from mosa_core.ui.server import downloads, startup

ROOT = Path(__file__).parents[2]


def test_every_option_that_we_set_exists():
    sections = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    launcher = (ROOT / "mosa_core" / "cli" / "app.py").read_text()
    flags = re.findall(r'"--(\w+\.\w+)=', launcher)
    assert flags
    for name in [*dotted(sections), *flags]:
        st.get_option(name)  # raises for an unknown name, where the server would only log it


def test_every_attribute_that_we_select_by_is_in_its_front_end():
    sources = [each for each in (ROOT / "mosa_core" / "ui").rglob("*.*") if each.suffix != ".pyc"]
    ours = " ".join(each.read_text("utf-8") for each in sources)
    names = set(re.findall(r'\[data-testid[$^]?="?(\w+)', ours))
    names |= set(re.findall(r"\[(data-(?:baseweb|stale|tag))\b", ours)) | {"st-key-"}
    scripts = (Path(st.__file__).parent / "static").rglob("*.js")
    theirs = b" ".join(each.read_bytes() for each in scripts)
    assert len(names) > 10
    assert [name for name in names if name.encode() not in theirs] == []


def test_a_download_outlasts_other_visitors_refreshes_and_then_goes(monkeypatch):
    downloads.keep_downloads()
    files = MediaFileManager(MemoryMediaFileStorage("/media"))
    address = files.execute_deferred(files.add_deferred(lambda: "report", "text/plain", "1"))

    def after_refreshes(seconds):
        monkeypatch.setattr(downloads, "monotonic", lambda: seconds)
        for _ in range(5):
            files.remove_orphaned_files()
        return files.read_file(Path(address).stem)

    assert after_refreshes(0).content == after_refreshes(downloads.GRACE_SECONDS).content
    assert after_refreshes(downloads.GRACE_SECONDS + 1) is None


@pytest.mark.parametrize(
    ("before", "after"),
    [((256, -1), (4096, -1)), ((256, 1000), (1000, 1000)), ((9000, 9000), (9000, 9000))],
)
def test_there_are_files_enough_for_its_sessions(monkeypatch, before, after):
    resource, limits = pytest.importorskip("resource"), [before]
    monkeypatch.setattr(resource, "RLIM_INFINITY", -1)
    monkeypatch.setattr(resource, "getrlimit", lambda _: limits[-1])
    monkeypatch.setattr(resource, "setrlimit", lambda _, new: limits.append(new))
    startup.allow_open_files()
    assert limits[-1] == after


def dotted(table, prefix=""):
    for key, value in table.items():
        yield from dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]
