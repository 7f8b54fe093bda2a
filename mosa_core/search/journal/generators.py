"""The state of the simulator's generator, so that a replay can restore it without simulating."""

from typing import Any, NamedTuple

import numpy as np

_BITS = (128, 128, 1, 32, 32)


class GeneratorState(NamedTuple):
    state: int
    increment: int
    has_half: int  # whether half of a 64-bit number is left over
    half: int
    spawned: int

    def __str__(self) -> str:
        return ".".join(f"{part:x}" for part in self)


def read_state(text: str) -> GeneratorState:
    parts = [int(part, 16) for part in text.split(".")]
    if not all(0 <= part < 2**bits for part, bits in zip(parts, _BITS, strict=True)):
        raise ValueError
    return GeneratorState(*parts)


def state_of(rng: np.random.Generator) -> GeneratorState:
    generator: Any = rng.bit_generator
    state, spawned = generator.state, generator.seed_seq.n_children_spawned
    inner = state["state"]
    return GeneratorState(
        inner["state"], inner["inc"], state["has_uint32"], state["uinteger"], spawned
    )


def restore_state(rng: np.random.Generator, state: GeneratorState) -> None:
    generator: Any = rng.bit_generator
    sequence = generator.seed_seq
    if sequence.n_children_spawned != state.spawned:
        spawning = sequence.state | {"n_children_spawned": state.spawned}
        sequence = np.random.SeedSequence(**spawning)
    fields = {
        "bit_generator": "PCG64",
        "state": {"state": state.state, "inc": state.increment},
        "has_uint32": state.has_half,
        "uinteger": state.half,
    }
    generator.__setstate__((fields, sequence))
