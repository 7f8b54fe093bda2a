"""How a journal tells its own problem from another, and notices that a model has been edited."""

import hashlib
import json
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from mosa_core.problems.formulas.model import Outputs
from mosa_core.problems.formulas.steps import Apply, Load, Step
from mosa_core.problems.problem import Problem, column_names
from mosa_core.problems.simulators.pooled import pooled_simulator

_CODE = {".py", ".r", ".jl", ".m", ".sh", ".js", ".pl", ".rb", ".lua"}
_LARGEST_READ = 2**24  # bytes; of a larger file, the size and the time of change must do
_DIFFERENCES = {
    "variables": "the names, kinds, units or bounds of its variables differ",
    "outputs": "the names, directions or units of its outputs differ",
    "noise": "its noise differs",
    "formulas": "its formulas differ",
}


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:12]


def identity(problem: Problem) -> dict[str, str]:
    """What must stay the same for replications to hold. Ranges, risk attitudes and limits need not.

    Journals are stored, so what goes into a digest must never change.
    """
    variables = [
        [each.name, float(each.low), float(each.high), bool(each.integer), each.choices, each.unit]
        for each in problem.variables
    ]
    directions = [[bool(each.maximize), each.unit] for each in problem.objectives]
    parts = {
        "name": problem.name,
        "variables": digest(variables),
        "outputs": digest([column_names(problem), directions]),
    }
    if (noise := getattr(problem, "noise", None)) is not None:
        parts["noise"] = repr(float(noise))
    if isinstance(problem.simulate, Outputs):
        steps = problem.simulate.steps
        parts["formulas"] = digest([[name, *map(_token, steps[name])] for name in sorted(steps)])
    return parts


def difference(problem: Problem, stored: dict[str, str]) -> str:
    """Empty if none shows. A problem without its simulator has no noise or formulas to compare."""
    own = identity(problem)
    if stored.get("name") != own["name"]:
        return f"it is of {stored.get('name', '')[:100]!r}, and this is {problem.name!r}"
    shared = [key for key in _DIFFERENCES if key in own and key in stored]
    return next((_DIFFERENCES[key] for key in shared if own[key] != stored[key]), "")


def _token(step: Step) -> object:
    if isinstance(step, Apply):
        return [step.operation.name, step.count]
    return step.name if isinstance(step, Load) else float(step)


def model_digest(problem: Problem) -> str:
    """Of a [simulator]: what it names, and the scripts in its folder that those files mention."""
    if (pooled := pooled_simulator(problem)) is None or pooled.launch.folder is None:
        return ""
    launch, folder = pooled.launch, Path(pooled.launch.folder)
    words = [each for each in launch.command if each != sys.executable]
    if launch.setup is not None:
        words = [launch.setup["source"], launch.setup["name"]]
    scripts: list[Path] = []
    with suppress(OSError):
        scripts = sorted(each for each in folder.iterdir() if each.suffix.lower() in _CODE)
    paths = [folder / word for word in words]
    paths += [folder / f"{words[0].replace('.', '/')}.py"] if launch.setup else []
    for name in launch.scratch or ():
        paths += [folder / name, *sorted((folder / name).rglob("*"))]
    # Without the folder, which may have been moved with the journal in it.
    parts = [word.removeprefix(str(folder)) for word in words]
    for path in paths:  # it grows
        content = _content(path)
        parts.append(hashlib.sha256(content).hexdigest())
        paths += [each for each in scripts if each not in paths and _mentions(content, each)]
    return digest(parts)


def _mentions(content: bytes, script: Path) -> bool:
    """By its name, or in a Python import."""
    name, stem = (re.escape(os.fsencode(each)) for each in (script.name, script.stem))
    return bool(re.search(rb"%s|\b(import|from) [\w ,.]*\b%s\b" % (name, stem), content))


def _content(path: Path) -> bytes:
    with suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()
            large = status.st_size > _LARGEST_READ
            return f"{status.st_size} {status.st_mtime}".encode() if large else path.read_bytes()
    return b""
