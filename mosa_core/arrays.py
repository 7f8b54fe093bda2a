"""Array types and the compile decorator that every package shares."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Array = TypeVar("_Array", bound=NDArray[Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: _Function) -> _Function:
    """Compile with numba: cached on disk, and without the GIL so that pages stay responsive."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # with no writable cache folder, each process compiles afresh
        dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


def read_only(array: _Array) -> _Array:
    """A copy that nobody can change, safe to share between threads."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class _Cache(FunctionCache):
    """What `cache=True` gives, except that it can neither go stale nor stop a run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:  # a file was cut short
            with suppress(OSError):
                self.flush()
            return None
        # Two processes that compile for different types at once can pick the same file name.
        return found if found is not None and found.signature.args == tuple(signature) else None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # the disk is full, say
            super().save_overload(signature, result)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba notices a change only in the function's own file."""
        parts = repr([_OPTIONS, *_compiled_in(self._py_func, set())])
        return super()._index_key(signature, codegen), hashlib.sha256(parts.encode()).digest()


def _compiled_in(function: Any, seen: set[Any]) -> Iterator[object]:
    """The constants that `function` uses, and the source of all that it calls."""
    seen.add(function)
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, int | float):
            yield value
        elif (called := getattr(value, "py_func", None)) and called not in seen:
            yield Path(inspect.getfile(called)).read_bytes()
            yield from _compiled_in(called, seen)
