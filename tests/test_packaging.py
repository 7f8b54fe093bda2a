import configparser
import os
import subprocess
import sys
import tomllib
import zipfile
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
# With --strict, an ignored error that does not occur is an error too.
PROGRAM = """
import numpy as np
from numpy.typing import NDArray
import mosa_core as mosa

Floats = NDArray[np.float64]

def by_position(X: Floats, rng: np.random.Generator) -> Floats:
    return X

def by_name(X: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    return {"a": X[:, 0], "b": X[:, 1]}

variables = [mosa.Variable("x", 0, 1), mosa.Variable("way", choices=["rail", "road"])]
objectives = [mosa.Objective("a", best=0, worst=1), mosa.Objective("b", maximize=True)]
limit = mosa.Constraint("c", lambda X: X[:, 0], at_most=1)
problem = mosa.Problem(variables, objectives, by_position, constraints=[limit])
weights = mosa.Weights.from_intervals([(0.6, 0.9), (0, 1)]).with_statements([([1, -2], ">=", 0)])
result: mosa.Result = mosa.optimize(mosa.in_parallel(problem, 2), weights, progress=print)
means: Floats = result.means[result.recommend([0.7, 0.3])]
search = mosa.Search(mosa.load_problem("problem.toml"))
search.tell(by_name(search.ask(), search.rng))
level = mosa.Level(variables, objectives, by_name)
problem = mosa.bilevel_problem(level, level)
front: Floats = mosa.get_problem("zdt1", 0.1).front()
distance: Floats = mosa.get_problem("tp1").follower_distance([0, 0, 0])
experiment: mosa.Experiment = mosa.run_experiment(["zdt1"], ["sa"], 2, weights=[1, None])
error: ValueError = mosa.MosaError(experiment.summary())
mosa.Variable("x", "low", 1)  # type: ignore[arg-type]
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def files_under(folder):
    paths = (path for path in (ROOT / folder).rglob("*") if path.is_file())
    return {p.relative_to(ROOT).as_posix() for p in paths if "__pycache__" not in p.parts}


def test_the_wheel_holds_the_package_and_the_app_and_nothing_else(wheel):
    app = {"app.py", ".streamlit/config.toml", *files_under("pages")}
    expected = files_under("mosa_core") | {f"mosa_core/_app/{name}" for name in app}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_is_marked_as_typed(wheel):
    assert "mosa_core/py.typed" in wheel.namelist()


def test_mypy_accepts_a_program_against_the_wheel_and_refuses_a_mistake(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    (tmp_path / "program.py").write_text(PROGRAM)
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--no-error-summary", "program.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert (checked.stdout, checked.returncode) == ("", 0)


def test_the_wheels_command_finds_the_wheels_app(wheel, tmp_path):
    wheel.extractall(tmp_path)
    entry_points = configparser.ConfigParser()
    entry_points.read(next(tmp_path.glob("*.dist-info/entry_points.txt")))
    module, function = entry_points["console_scripts"]["mosa"].split(":")
    program = (
        "from streamlit.web import cli; cli.main = lambda arguments, **_: print(arguments[1]); "
        f"from {module} import {function}; {function}(['app'])"
    )
    script = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert Path(script.strip()).samefile(tmp_path / "mosa_core/_app/app.py")


def test_every_dependency_is_pinned_within_its_range():
    lines = [
        line
        for name in ("requirements.txt", "requirements-dev.txt")
        for line in (ROOT / name).read_text().splitlines()
        if not line.startswith("#") and line != "-r requirements.txt"
    ]
    pins = {}
    for pin in map(Requirement, lines):  # an index address would not parse
        (exact,) = pin.specifier
        assert exact.operator == "=="
        pins[canonicalize_name(pin.name)] = exact.version
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = settings["project"]
    wanted = project["dependencies"] + [*chain(*project["optional-dependencies"].values())]
    for requirement in map(Requirement, wanted + settings["dependency-groups"]["dev"]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
