"""The ways in: plain data from a form, the text of an upload, and a local file."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.problems.files.build import build_problem, describe_problem
from mosa_core.problems.files.mistakes import ProblemError
from mosa_core.problems.files.simulator import UNTRUSTED
from mosa_core.problems.files.spec import FORMAT, ProblemSpec
from mosa_core.problems.files.text import MAX_BYTES, read_toml
from mosa_core.problems.files.validation import check_format, validate
from mosa_core.problems.problem import Problem


def make_spec(data: Mapping[str, Any]) -> ProblemSpec:
    """A fully checked description from a form's rows, shaped like `ProblemSpec.model_dump()`."""
    return _checked({"format": FORMAT, **data}, None)


def parse_problem(
    data: bytes | str, *, trusted: bool = False, folder: str | os.PathLike[str] | None = None
) -> ProblemSpec:
    """A fully checked description from the content of a file. It runs no code.

    Only a `trusted` file may have a [simulator], whose paths start from `folder`.
    """
    return _checked(read_toml(data), Path(folder or ".").resolve() if trusted else None)


def read_spec(path: str | os.PathLike[str]) -> ProblemSpec:
    """The description in a local file, which is trusted. Its name defaults to the file's."""
    if not isinstance(path, str | os.PathLike):
        raise MosaError(f"Give the path of a problem file, not {repr(path)[:60]}.")
    with _in_file(path):
        try:
            file = Path(path).expanduser()
            with file.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise ProblemError(f"This file cannot be read ({cause}). Check the path.") from None
        stem = "".join(filter(str.isprintable, file.stem)).strip()[:100] or "My problem"
        return _checked({"name": stem, **read_toml(data)}, file.absolute().parent.resolve())


def load_problem(path: str | os.PathLike[str], *, workers: int | None = None) -> Problem:
    """The `Problem` in a problem file. Load only files that you trust: one can name code to run.

    Args:
        path: Of a TOML file, as docs/problem-files.md describes.
        workers: The processes for its Python function or program, from 1 to 256, in place of the
            file's own number.

    >>> import tempfile
    >>> from pathlib import Path
    >>> text = '''format = 1
    ... variables = [{name = "stock", low = 10, high = 80, integer = true}]
    ... objectives = [
    ...     {name = "cost", formula = "2 * stock"},
    ...     {name = "unmet", formula = "max(poisson(40) - stock, 0)"},
    ... ]'''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "newsstand.toml")
    ...     _ = path.write_text(text)
    ...     problem = load_problem(path)
    >>> problem.name
    'newsstand'
    """
    spec = read_spec(path)
    with _in_file(path):
        return build_problem(spec, workers=workers)


def _checked(data: Mapping[str, Any], trusted_folder: Path | None) -> ProblemSpec:
    check_format(data.get("format"))
    if data.get("simulator") is not None and trusted_folder is None:
        raise ProblemError(UNTRUSTED, "simulator")
    spec = validate(data)
    if spec.simulator and trusted_folder:
        spec = spec.model_copy(update={"simulator": spec.simulator.trusted_in(trusted_folder)})
    describe_problem(spec)
    return spec


@contextmanager
def _in_file(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        error.file = os.fspath(path)
        raise
