"""The script that runs a Python simulator in a process of its own.

It speaks the protocol of external programs, after a first line that says what to load. It must
not import mosa_core, which would make every restart slow.
"""

import base64
import faulthandler
import importlib
import importlib.util
import json
import os
import pickle
import random
import runpy
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

# Leaves room, within the longest line that the parent reads, for the rest of the answer.
_MOST_CHARACTERS = 900_000
# In the environment while a worker imports the simulator.
LOADING = "MOSA_WORKER_LOADING"
# The only key of an object that stands for a table or a named row: its labels and its items, in
# order. Unlike those of a dict, the labels may repeat, and need not be names.
LABELLED = "\0labelled"
_LABELS = runpy.run_path(str(Path(__file__).parents[1] / "labels.py"))


def _load(setup: dict[str, Any]) -> Callable[..., Any]:
    sys.path[:] = setup["path"]
    if setup.get("low_priority") and hasattr(os, "nice"):
        os.nice(10)
    if "pickled" in setup:
        return pickle.loads(base64.b64decode(setup["pickled"]))
    source, name = setup["source"], setup["name"]
    is_file = source.endswith(".py")
    module = _import_file(Path(source)) if is_file else importlib.import_module(source)
    if not callable(function := getattr(module, name, None)):
        own = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", "") == module.__name__
        ]
        raise LookupError(f"it has no function {name!r}, only: {', '.join(own) or 'none'}")
    return function


def _import_file(path: Path) -> Any:
    sys.path.insert(0, str(path.parent))
    name = "mosa_user_model" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _simulate(function: Callable[..., Any], request: dict[str, Any]) -> Any:
    seed, design = request["seed"], request["design"]
    # Older models draw from the global generators. This process is theirs alone, so seed those.
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    given = design if isinstance(design, dict) else np.array(design, dtype=float)
    with chdir(request["scratch"]) if "scratch" in request else nullcontext():
        return function(given, np.random.default_rng(seed))


def _with_labels(value: Any, *, is_row: bool = False) -> Any:
    """The answer, with the names that JSON would drop from a namedtuple or a table."""
    if isinstance(value, Mapping):
        return dict(value)
    if (labels := _LABELS["labels_of"](value)) is not None:
        items = [_LABELS["item_of"](value, labels, at) for at in range(len(labels))]
        return {LABELLED: [labels, items]}
    if _LABELS["is_list"](value) and not is_row:
        return [_with_labels(row, is_row=True) for row in value]
    return value


def _plain(value: Any) -> Any:
    """What JSON cannot write by itself. An invalid value goes as text, for the parent to refuse."""
    if isinstance(value, np.ndarray | np.generic):
        return (value.astype(float) if value.dtype.kind == "f" else value).tolist()
    if hasattr(value, "__array__"):
        return np.asarray(value)
    return float(value) if hasattr(value, "__float__") else repr(value)[:80]


def _reason(error: BaseException) -> str:
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename != __file__ and not frame.filename.startswith("<frozen")
    ]
    own = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:300]}{where}"


def _serve() -> None:
    # The protocol keeps the pipes, so that nothing the simulator prints or reads can disturb it.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable(all_threads=False)
    function = None
    for line in requests:
        request = json.loads(line)
        values: Any = []
        try:
            if function is None:
                os.environ[LOADING] = "1"
                function = _load(request)
                del os.environ[LOADING]
            else:
                values = _with_labels(_simulate(function, request))
            answer = {"seed": request["seed"], "values": values}
            text = json.dumps(answer, default=_plain, skipkeys=True)
            if len(text) > _MOST_CHARACTERS:
                raise ValueError("the answer is far too long; return only the outputs")
        except Exception as error:
            text = json.dumps({"seed": request["seed"], "error": _reason(error)})
        answers.write(f"\n{text}\n".encode())
        answers.flush()


if __name__ == "__main__":
    _serve()
