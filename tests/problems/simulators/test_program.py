import json

import numpy as np
import pytest

from mosa_core.problems.simulators.spawning import ECHOED_BYTES

# -S starts Python sooner.
ONCE = 'command = ["python", "-S", "model.py"]\n'
KEPT = f"{ONCE}keep_running = true\n"
LOOP = """
def say(seed, **answer):
    print(json.dumps({{"seed": seed, **answer}}), flush=True)
for line in sys.stdin:
    request = json.loads(line)
    seed, x = request["seed"], request["design"]["x"]
    {}
    say(seed, values=[x, random.Random(seed).random()])
    {}
"""


def program(before="pass", after="pass"):
    return LOOP.format(before, after)


def test_an_overlong_answer_names_the_limit(bench):
    code = """print('{"values": [1, 2]' + " " * 10**6 + "}")"""
    assert "1,000,000 bytes" in bench.simulate(bench.load(ONCE, code), [1])[1][0]


def test_the_request_is_as_documented_and_no_shell_reads_the_command(bench):
    arguments = ["$HOME", "*", "a b", ">", "out;", "`id`", "%PATH%"]
    command = json.dumps(["python", "model.py", *arguments])
    code = """
        json.dump([sys.argv[1:], json.load(sys.stdin)], open("seen", "w"))
        print('starting {\\n{"progress": 1}\\n{"values": {"g": 2, "f": 1e-3}, "error": null}')
    """
    values, _ = bench.simulate(bench.load(f"command = {command}", code), [5])
    assert values.tolist() == [[0.001, 2]]
    given, request = json.loads((bench.folder / "seen").read_text())
    assert given == arguments
    assert 1 <= request.pop("seed") < 2**31
    assert request == {"protocol": 1, "design": {"x": 5, "way": "b"}, "outputs": ["f", "g"]}


def test_neither_the_workers_nor_keep_running_change_the_result(bench):
    setups = [(ONCE, 1), (ONCE, 3), (KEPT, 1), (KEPT, 3)]
    tables = [bench.simulate(bench.load(kind, program(), n), range(5))[0] for kind, n in setups]
    assert tables[0][:, 0].tolist() == list(range(5))
    assert len(set(tables[0][:, 1])) == 5
    np.testing.assert_array_equal(tables[1:], [tables[0]] * 3)


FAULTS = {
    "sys.exit('out of fuel')": "exit status 1. Its last output: out of fuel",
    "os.kill(os.getpid(), 9)": "crashed (SIGKILL)",
    "sys.exit()": "without an answer",
    "say(seed, error='no route'); continue": "no route",
    "say(seed, values=[1, None]); continue": "'g' came back as None",
    "say(seed, values={'f': 1}); continue": "no 'g', only: f",
    "say(seed + 1, values=[1, 2]); continue": 'repeat the "seed"',
    "print('{\"values\": [nan, 1]}', flush=True); continue": "not one line of valid JSON",
}


@pytest.mark.parametrize("kind", [ONCE, KEPT], ids=["once", "kept"])
def test_a_fault_costs_its_replication_alone(bench, kind):
    faults = "\n    ".join(f"if x == {2 * n + 1}: {code}" for n, code in enumerate(FAULTS))
    rows = range(2 * len(FAULTS) + 1)
    values, reasons = bench.simulate(bench.load(kind, program(faults), workers=2), rows)
    assert values[::2, 0].tolist() == list(rows[::2])
    assert np.isnan(values[1::2]).all()
    for row, expected in zip(rows[1::2], FAULTS.values(), strict=True):
        assert expected in reasons[row]


@pytest.mark.parametrize("after", ["say(seed, values=[0, 0])", "sys.exit(1)"])
def test_a_kept_program_that_goes_wrong_after_answering_costs_no_other_replication(bench, after):
    values, reasons = bench.simulate(bench.load(KEPT, program(after=after)), range(3))
    assert (values[:, 0].tolist(), reasons) == ([0, 1, 2], {})


@pytest.mark.parametrize(
    ("after", "reason"), [("say(seed, values=[0, 0])", "twice"), ("sys.exit(3)", "status 3")]
)
def test_a_program_run_once_must_end_well(bench, after, reason):
    assert reason in bench.simulate(bench.load(ONCE, program(after=after)), [1])[1][0]


def test_a_flood_of_output_is_read_but_not_shown(bench, capsys):
    flood = "print('a' * 3_000_000); print('b' * 3_000_000, file=sys.stderr)"
    values, _ = bench.simulate(bench.load(KEPT, program(flood)), [1, 2])
    assert values[:, 0].tolist() == [1, 2]
    assert ECHOED_BYTES < len(capsys.readouterr().err) < ECHOED_BYTES + 100
