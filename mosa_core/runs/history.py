"""What a run has done so far: all that outlives its process, apart from a checkpoint."""

from dataclasses import dataclass

from mosa_core.runs.plan import Plan
from mosa_core.runs.snapshot import Frame, replications_spent
from mosa_core.runs.state import State


@dataclass(frozen=True, eq=False)
class History:
    plan: Plan
    frames: tuple[Frame, ...] = ()  # only ever added to
    state: State = State.PREPARING
    reason: str | None = None  # why it failed, or stopped by itself
    inherited: int = 0  # how many of the frames are those of a run that this one continues from

    @property
    def spent(self) -> int:
        return replications_spent(self.frames[-1]) if self.frames else 0

    @property
    def earlier(self) -> Frame | None:
        """The last of those frames, which the searches start from and count on from."""
        return self.frames[self.inherited - 1] if self.inherited else None
