"""A small study, and a person who fills in its sheet."""

from mosa_core.problems.files import TEMPLATES, parse_problem
from mosa_core.runs.trials.merging import merge_sheet
from mosa_core.runs.trials.sheet import sheet_rows
from mosa_core.runs.trials.study import Study
from mosa_core.tables.known import read_known_table

GLUE = """format = 1
name = "Glue"
variables = [{name = "heat", low = 100, high = 200, unit = "°C"}, {name = "kind", choices = ["a", "=b"]}]
objectives = [{name = "grip", maximize = true, best = 50, worst = 0}, {name = "cost", best = 0, worst = 9}]
"""  # noqa: E501
HEADINGS = "Trial,heat (°C),kind,grip,cost,Failure,Note\n"
BREAD = TEMPLATES["Bread recipe"]


def new_study(spec):
    return Study.of(spec, ((0.3, 0.7), (0.3, 0.7)), 1)


def planned(designs=((120, 0), (150, 1), (180, 0)), text=GLUE):
    study = new_study(parse_problem(text))
    return study.with_new([study.blank_entry(each) for each in designs])


def upload(study, sheet, **options):
    """`sheet` is a file, or the rows below the usual headings."""
    data = sheet if isinstance(sheet, bytes) else (HEADINGS + sheet).encode()
    rows, _ = sheet_rows(read_known_table(data, study.problem), study)
    return merge_sheet(study, rows, **options)


def results(study):
    return {
        each.number: "failed" if each.entry.failed else (*each.entry.settings, *each.entry.values)
        for each in study.reported
    }


def bake(water, time, oven):
    """The height and the firmness of a loaf, best near 70%, 100 minutes and 220 degrees."""
    miss = ((water - 70) / 25) ** 2 + ((time - 100) / 120) ** 2 + ((oven - 220) / 60) ** 2
    return round(125 - 60 * miss, 1), round(3 + 6 * miss + (oven - 190) / 40, 2)


def baked(study):
    """With the results of all that was waiting."""
    for trial in study.waiting:
        entry = trial.entry.model_copy(update={"values": bake(*trial.entry.settings)})
        study = study.with_trial(trial.with_entry(entry))
    return study
