"""Every replication of one algorithm in a run, from memory or else from its journal."""

from mosa_core.runs.run import Run
from mosa_core.search.history import Recording, Rows


def has_replications(run: Run, index: int) -> bool:
    return bool(_in_memory(run, index)) or (run.journals is not None and run.journals.has(index))


def missing_replications(run: Run, index: int) -> int:
    """How many of those that it has spent are in neither place. It reads no file."""
    earlier = run.history.earlier
    inherited = 0 if earlier is None else earlier[index].result.samples_used
    missing = max(inherited - len(run.plan.carried_by(index) or ()), 0)
    if run.journals is not None and run.journals.has(index):
        return missing
    recording = _in_memory(run, index)
    return run.history.spent if recording is None else missing + recording.missing


def replications_of(run: Run, index: int) -> Rows:
    """With the past that it was given. A journal may also have those of an unfinished batch."""
    problem, recording = run.plan.problem, _in_memory(run, index)
    rows = Rows.given(problem, run.plan.known_to(index).past)
    if run.journals is not None and (own := run.journals.rows(index, problem)) is not None:
        rows = Rows.joined([rows, own])
    return recording.rows(problem) if recording and len(recording) > len(rows) else rows


def _in_memory(run: Run, index: int) -> Recording | None:
    frames = run.history.frames[run.history.inherited :]
    return frames[-1][index].result._history if frames else None
