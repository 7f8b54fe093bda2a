"""Objects to plain data and back, so that a search can continue in another process."""

from typing import Any, ClassVar

import numpy as np


class Stateful:
    """Marks a class whose attributes are its whole state.

    An attribute may be a number, text, None, an array, a numpy generator, another `Stateful`,
    or a list of these. An object that is held twice stays one object; a view of an array does not.
    """

    _classes: ClassVar[dict[str, type["Stateful"]]] = {}

    def __init_subclass__(cls) -> None:
        Stateful._classes[_stored_name(cls)] = cls


def _stored_name(kind: type) -> str:
    """With its package, since two algorithms may each have an `Archive`."""
    return f"{kind.__module__.rpartition('.')[0].rpartition('.')[2]}.{kind.__qualname__}"


def to_plain(value: Any) -> Any:
    """A copy of `value` made of dicts, lists, text and numbers alone."""
    return _flatten(value, {})


def from_plain(data: Any) -> Any:
    """The inverse of `to_plain`. It builds `Stateful` classes only and runs none of their code."""
    return _build(data, [])


def _flatten(value: Any, seen: dict[int, int]) -> Any:
    """`seen` numbers the mutable objects in the order in which `_build` will meet them."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if id(value) in seen:
        return {"same": seen[id(value)]}
    seen[id(value)] = len(seen)
    if isinstance(value, Stateful):
        fields = {name: _flatten(vars(value)[name], seen) for name in sorted(vars(value))}
        return {"class": _stored_name(type(value)), "fields": fields}
    if isinstance(value, np.ndarray):
        if np.isfortran(value):  # the layout can decide how a sum is rounded
            return {"transposed": _flatten(value.T, {})}
        return {"array": value.ravel().tolist(), "dtype": value.dtype.name, "shape": [*value.shape]}
    if isinstance(value, np.random.Generator):
        sequence: Any = value.bit_generator.seed_seq  # decides what `spawn` gives
        spawning = sequence.state | {"spawn_key": [*sequence.spawn_key]}
        return {"generator": value.bit_generator.state, "spawning": spawning}
    if isinstance(value, list):
        return [_flatten(item, seen) for item in value]
    raise TypeError(f"{type(value).__name__} is not plain data, so it cannot be search state")


def _build(data: Any, seen: list[Any]) -> Any:
    if isinstance(data, list):
        items: list[Any] = []
        seen.append(items)
        items.extend([_build(item, seen) for item in data])
        return items
    if not isinstance(data, dict):
        return data
    if "same" in data:
        return seen[data["same"]]
    if "transposed" in data:
        seen.append(_build(data["transposed"], []).T)
        return seen[-1]
    if "array" in data:
        seen.append(np.array(data["array"], dtype=data["dtype"]).reshape(data["shape"]))
        return seen[-1]
    if "generator" in data:
        seen.append(np.random.default_rng(np.random.SeedSequence(**data["spawning"])))
        seen[-1].bit_generator.state = data["generator"]
        return seen[-1]
    instance = object.__new__(Stateful._classes[data["class"]])
    seen.append(instance)
    for name in sorted(data["fields"]):
        vars(instance)[name] = _build(data["fields"][name], seen)
    return instance
