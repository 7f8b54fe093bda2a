"""What the parts of a run have in common: the probe, the pilot, the search and the confirmation."""

from abc import ABC, abstractmethod
from typing import ClassVar

from mosa_core.arrays import Floats
from mosa_core.search.plan import Plan
from mosa_core.search.result_arrays import Findings
from mosa_core.search.state import Stateful


class Phase(Stateful, ABC):
    """The driver goes through its phases in order, and each asks for points until it is over."""

    name: ClassVar[str]  # as the history shows it
    raw: ClassVar[bool] = False  # whether it is told the simulator's own values, and not losses

    def table(self, plan: Plan) -> Floats:
        """What turns the simulator's values into those that it is told. See `Columns`."""
        return plan.columns.unscaled() if self.raw else plan.columns.table

    def begin(self, plan: Plan, left: int) -> None:
        """Prepare, with `left` replications remaining for this phase and the later ones."""

    @abstractmethod
    def ask(self, plan: Plan, left: int) -> Floats:
        """The next points to simulate once each; none when the phase is over."""

    @abstractmethod
    def tell(self, losses: Floats) -> None:
        """Take a row for each point asked. A failed replication is a row of NaN."""

    def amend(self, plan: Plan) -> None:
        """Pass on what the finished phase has settled. A resumed run calls this again."""

    def findings(self, plan: Plan) -> Findings | None:
        """The designs that it can show, if any. Those of the latest phase make the result."""
        return None

    @property
    def block_size(self) -> int:
        """How many of the points just asked share each seed. See `Algorithm.block_size`."""
        return 1

    @property
    def following(self) -> bool:
        """Whether the points just asked need the follower's columns, and not the leader's."""
        return False
