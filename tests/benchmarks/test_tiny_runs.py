import argparse
from pathlib import Path

import psutil
import pytest

from benchmarks import tiny_runs
from benchmarks.command import TINY_NOTICE, run_benchmark
from benchmarks.deadlines import wait_until


def run(measure, line, tiny=None):
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=15)
    parser.add_argument("--cache", type=Path, default=Path("real"))
    return run_benchmark(measure, parser, tiny or {"seeds": 1}, line.split())


@pytest.mark.parametrize(
    ("line", "seeds", "status"), [("", 15, 1), ("--tiny", 1, 0), ("--tiny --seeds 2", 2, 0)]
)
def test_a_tiny_run_is_small_and_may_miss_its_targets(line, seeds, status, capsys):
    seen = []
    assert run(lambda options: bool(seen.append(options.seeds)), line) == status
    assert seen == [seeds]
    assert (TINY_NOTICE in capsys.readouterr().out) == bool(line)


def test_a_tiny_run_keeps_nothing_even_if_a_cache_is_named(tmp_path):
    def measure(options):
        (options.cache / "runs").touch()
        folders.append(options.cache)

    folders = []
    run(measure, f"--tiny --cache {tmp_path}")
    assert not [*tmp_path.iterdir()]
    assert not folders[0].exists()


def test_a_misspelt_tiny_size_is_refused():
    with pytest.raises(KeyError, match="sedes"):
        run(bool, "--tiny", {"sedes": 1})


def write(package, **bodies):
    for name, body in bodies.items():
        (package / f"{name}.py").write_text(f"if __name__ == '__main__':\n    {body}")


def test_only_failures_are_shown(tmp_path, capsys):
    write(tmp_path, good=f"print('chatter', {TINY_NOTICE!r})", bad="1 / 0", full="pass")
    assert tiny_runs.main(["good", "bad", "full"], tmp_path) == 1
    printed = capsys.readouterr().out
    assert "ZeroDivisionError" in printed
    assert "chatter" not in printed
    assert printed.endswith("Failed: bad full\n")


def test_a_benchmark_that_is_not_listed_is_named(tmp_path, capsys):
    write(tmp_path, listed="pass", module="pass")
    (tmp_path / "helper.py").touch()
    (tmp_path / "package").mkdir()
    (tmp_path / "package" / "__main__.py").touch()
    assert tiny_runs.main(["listed"], tmp_path) == 1
    assert capsys.readouterr().out.endswith(": module package\n")


def test_a_hang_is_ended_with_its_children_and_shows_its_place(tmp_path, monkeypatch):
    def expire_once_it_hangs(process, seconds):
        monkeypatch.undo()
        wait_until(lambda: note.exists() and note.read_text(), "the child's id")
        return process.wait(0)

    note = tmp_path / "child"
    child = "import subprocess as s, pathlib; child = s.Popen(['sleep', '60'])"
    write(
        tmp_path, stuck=f"{child}; pathlib.Path('{note}').write_text(str(child.pid)); child.wait()"
    )
    monkeypatch.setattr(tiny_runs.subprocess.Popen, "wait", expire_once_it_hangs)
    fault = tiny_runs.run_one(tmp_path, "stuck", 7)
    assert "no end after 7 s" in fault
    assert 'stuck.py", line 2' in fault

    def ended():
        try:
            return psutil.Process(int(note.read_text())).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended, "the child to end", 10)
