from dataclasses import dataclass

import numpy as np
import pytest

from benchmarks.regret.methods import OURS, Method
from benchmarks.simulations import __main__ as command
from benchmarks.simulations.judge import Judge, Verdict
from benchmarks.simulations.limits import allowed
from benchmarks.simulations.methods import PEERS, methods_for, peer_design
from benchmarks.simulations.models.development import Flood, flood
from benchmarks.simulations.models.entry import ClosedForm, Entry
from benchmarks.simulations.models.simopt import Stream
from benchmarks.simulations.peers.cube import Cube
from benchmarks.simulations.report import Standing, misses_a_target
from benchmarks.simulations.studies import ENTRIES, Study, judged_weights, problem_of, weights_of
from mosa_core import Constraint, Objective, Problem, Variable
from mosa_core.problems.cases.model import Model


@dataclass
class Bowls(Model):
    """Mean squared distances from two noisy targets, at 0 and 1. The best design is 1 - w."""

    n_outputs = 3
    variables = (Variable("x", 0, 2), Variable("y", 0, 2))

    def draw(self, n, rng):
        return (rng.normal(0, 0.05, (n, 2)), rng.normal(0, 0.05, n))

    def run(self, designs, draws, outputs):
        shift, error = draws
        for target in (0, 1):
            outputs[:, target] = ((designs - target - shift) ** 2).mean(axis=1)
        outputs[:, 2] = 1 + designs[:, 0] + error


def bowls(most):
    model, aims = Bowls(), [Objective(name, best=0, worst=1) for name in "ab"]
    return Problem(model.variables, aims, model, constraints=[Constraint("z", at_most=most)])


@pytest.fixture(autouse=True)
def small_models(monkeypatch):
    monkeypatch.setitem(ENTRIES, "bowls", Entry(lambda: bowls(4), 256))
    monkeypatch.setitem(ENTRIES, "limited", Entry(lambda: bowls(1.3), 256))  # x at most 0.3


def always(design):
    return np.tile(np.array(design, float), (5, 1))


def test_the_judge_finds_the_exact_regret_within_its_stated_error(tmp_path):
    judge = Judge("bowls", tmp_path)
    best = 1 - judge.weights[:, :1]
    assert judge.reference == pytest.approx(np.c_[best, best], abs=0.01)
    for design in ([0.5, 0.5], [0.6, 0.45], [1.5, 0.2]):
        verdict, exact = judge.verdict(always(design)), ((design - best) ** 2).mean()
        assert verdict.regret == pytest.approx(exact, abs=4 * verdict.stderr + 1e-4)
        assert 0 < verdict.stderr < 0.05 * exact


def test_a_broken_limit_earns_nothing_and_is_charged_its_excess(tmp_path):
    judge = Judge("limited", tmp_path)
    assert judge.reference[:, 0] == pytest.approx(0.3, abs=0.01)
    beyond = judge.verdict(1 - judge.weights[:, [0, 0]])  # the best designs without the limit
    assert (beyond.regret, beyond.broken) == pytest.approx((0.2 / 1.3, 1), abs=0.003)
    assert judge.verdict(always([0.25, 0.5])).broken == 0


def test_a_better_answer_replaces_the_reference(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.simulations.judge.search_thoroughly", lambda *_: always([1, 1]))
    judge, better = Judge("bowls", tmp_path), always([0.5, 0.5])
    assert judge.verdict(better).regret == pytest.approx(-0.25, abs=0.01)
    judge.pool([always([2, 2]), better])
    assert Judge("bowls", tmp_path).reference.tolist() == better.tolist()


@pytest.mark.parametrize("name", ["flood", "prospecting", "turbine"])
def test_a_closed_form_is_the_mean_of_its_simulator(name):
    model, rng, n = problem_of(name).simulate, np.random.default_rng(0), 200_000
    assert isinstance(model, ClosedForm)
    for design in rng.uniform(0.3, 1, (2, len(model.variables))):
        outputs = model(np.tile(design, (n, 1)), rng)
        errors = outputs.mean(axis=0) - model.means(design[None])[0]
        assert (abs(errors) < 4 * outputs.std(axis=0) / np.sqrt(n)).all()


def test_the_reference_of_a_closed_form_has_no_slope_left(tmp_path):
    judge, (cost, damage) = Judge("flood", tmp_path), flood().objectives
    x, w = judge.reference, judge.weights
    risk = Flood().means(x)[:, 1:] - Flood.SEEPAGE
    spent = w[:, :1] * 2 * Flood.PRICES * x / (cost.worst - cost.best)
    saved = w[:, 1:] * risk * Flood.EFFECTS / (damage.worst - damage.best)
    assert spent == pytest.approx(saved, abs=0.003)


@pytest.mark.parametrize("key", PEERS)
@pytest.mark.parametrize(("name", "best"), [("bowls", [0.5, 0.5]), ("limited", [0.3, 0.5])])
def test_each_peer_comes_near_the_exact_optimum(key, name, best):
    if key == "astro-df":
        pytest.importorskip("simopt")
    study = Study(name, 1_000)
    designs = [
        peer_design(method, Cube(study.problem, study.weights, study.budget, 0))
        for method in methods_for(study)
        if method.family == PEERS[key]
    ]
    assert np.abs(np.array(designs) - best).max(axis=1).min() < 0.1


def test_shared_draws_put_designs_through_the_same_events_and_cost_budget():
    cube = Cube(problem_of("bowls"), weights_of("bowls"), 10, 0)
    same = np.ones((4, 2))
    assert np.ptp(cube.simulate(same, cube.draw(1))[0], axis=0).max() == 0
    assert np.ptp(cube.simulate(same, cube.draw(4))[0], axis=0).min() > 0
    with pytest.raises(RuntimeError, match="4 replications with 2 left"):
        cube.simulate(same, cube.draw(1))


def test_a_forbidden_design_is_repaired_only_where_it_must_be():
    problem = problem_of("clinic")
    cube = Cube(problem, weights_of("clinic"), 0, 0)
    designs = cube.designs(np.random.default_rng(0).random((200, 9)))
    assert allowed(problem, designs).all()
    crowded_morning = np.array([[1, 0, 0, 1, 1, 0, 1, 0, 1.0]])
    assert cube.designs(crowded_morning).tolist() == [[2, 1, 1, 4, 5, 1, 32, 0, 32]]


def test_a_stream_gives_its_leading_numbers_and_then_those_of_its_seed():
    stream, runs = Stream(), []
    for seed in (1, 1, 2):
        stream.restart(seed, [0.975, 0.75])
        assert stream.normalvariate(1, 2) == pytest.approx(1 + 2 * 1.96, abs=1e-3)
        assert stream.betavariate(1, 2) == pytest.approx(0.5)
        runs.append(stream.expovariate(1))
    assert runs[0] == runs[1] != runs[2]


def test_the_judged_weights_lie_in_the_set_and_average_to_its_centre():
    for name in ("flood", "clinic"):
        assert weights_of(name).contains_each(judged_weights(name)).all()
        assert judged_weights(name).mean(axis=0) == pytest.approx(
            weights_of(name).centre, abs=0.005
        )


@pytest.mark.parametrize(
    ("budget", "ours", "missed"),
    [(1_000, (0.02, 0.03), False), (10_000, (0.02, 0.03), True), (1_000, (0.001, 0.16), True)],
)
def test_the_targets_decide_the_exit_status(budget, ours, missed):
    peer = {Method(PEERS["cobyqa"]): [Verdict(0.1, 0, 0)]}
    standings = [
        Standing(Study(name, budget), {Method(OURS): [Verdict(regret, 0, 0)], **peer})
        for name, regret in zip(("flood", "fleet"), ours, strict=True)
    ]
    assert misses_a_target(standings) == missed


def test_a_second_run_comes_from_the_cache(tmp_path, capsys, monkeypatch):
    def without_simopt(study):
        return [m for m in methods_for(study) if m.family in (OURS, PEERS["cma-es-shared"])]

    monkeypatch.setattr(command, "methods_for", without_simopt)
    monkeypatch.setattr(command, "find_spec", lambda _: True)
    options = "--models flood --budgets 1000 --seeds 1 --cache"
    command.main([*options.split(), str(tmp_path)])
    first = capsys.readouterr()
    command.main([*options.split(), str(tmp_path)])
    second = capsys.readouterr()
    assert "3 of 3 runs" in first.err
    assert "INCOMPLETE" in first.out
    assert (second.out, second.err) == (first.out, "")
