"""The kinds of failed reply that need more than to be counted."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

_KEY = "kind"


class FailureKind(Enum):
    ERROR = auto()  # the simulator raised, crashed or broke the protocol
    TIMEOUT = auto()
    KILLED = auto()  # by a signal from outside, which may be the one that ends the whole run
    SKIPPED = auto()  # by the circuit breaker


def failed_reply(reason: str, kind: FailureKind) -> dict[str, Any]:
    return {"error": reason, _KEY: kind}


def failed_as(reply: Mapping[str, Any], kind: FailureKind) -> bool:
    """No JSON holds a `FailureKind`, so a simulator's own answer cannot pass for one."""
    return reply.get(_KEY) is kind
