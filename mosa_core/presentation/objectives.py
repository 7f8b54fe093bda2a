"""The chart of the objectives, in the form that suits their number."""

from mosa_core.arrays import Floats
from mosa_core.presentation import parallel, scatter
from mosa_core.presentation.axes import Scale, objective_scales
from mosa_core.presentation.scatter_data import ScatterData
from mosa_core.presentation.style import Figure
from mosa_core.presentation.true_front import TrueFront
from mosa_core.problems.problem import Problem, to_losses


class ObjectiveChart:
    """Draws any number of figures over one true front, which is worked out once."""

    def __init__(self, problem: Problem, true_front: TrueFront) -> None:
        self._problem = problem
        self._true_front = true_front
        self._form = scatter if len(problem.objectives) <= 3 else parallel
        self._behind = self._form.true_front_traces(problem, true_front)

    def scales(self, values: Floats, noisy: bool = True) -> list[Scale]:
        """Axes that hold all of `values` (n, H). Parallel coordinates share a single one."""
        if self._form is scatter:
            return objective_scales(self._problem, values, noisy)
        return [Scale.around(0, 1, to_losses(self._problem, values), noisy)]

    def figure(
        self, scales: list[Scale], data: ScatterData | None = None, found: Floats | None = None
    ) -> Figure:
        """A close-up frames the preferred part of the true front or, failing that, `found`."""
        known = self._true_front.preferred
        focus = known if len(known) or found is None else found
        designs = [] if data is None else self._form.design_traces(self._problem, data, scales)
        return self._form.draw(self._problem, self._behind + designs, scales, focus)
