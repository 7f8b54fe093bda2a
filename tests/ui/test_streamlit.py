"""What we take from Streamlit by name, and would lose without a word if it were renamed."""

import re
import tomllib
from pathlib import Path

import streamlit as st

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


def dotted(table, prefix=""):
    for key, value in table.items():
        yield from dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]
