"""However a sheet comes back, each result counts once and none is lost."""

import io

import openpyxl
import pytest

from mosa_core import MosaError
from mosa_core.presentation.trials.sheets import study_csv, study_xlsx
from mosa_core.runs.trials.form_entry import typed_entry
from mosa_core.runs.trials.merging import Clash, merge_typed
from tests.runs.trials.helpers import GLUE, planned, results, upload

MESSY = "3,178.5,a,31,4,,sticky\n,110,=b,12,2,,\n2,150,=b,,,yes,\n1,120,a,,,,\n"


def typed(study, number, *values, settings=None, seen=None, **options):
    seen = seen or study.trial(number).entry
    settings = settings or [str(seen.settings[0]), ["a", "=b"][int(seen.settings[1])]]
    entry = typed_entry(study.problem, settings, values, False, seen.note)
    return merge_typed(study, number, seen, entry, **options)


def test_some_results_in_any_order_with_a_drift_a_failure_and_an_unplanned_trial():
    merge = upload(planned(), MESSY)
    assert results(merge.study) == {2: "failed", 3: (178.5, 0, 31, 4), 4: (110, 1, 12, 2)}
    assert (sorted(merge.filled), merge.added, merge.corrections) == ([2, 3], [4], [])
    assert [each.number for each in merge.study.waiting] == [1]
    assert merge.study.trial(3).entry.note == "sticky"


def test_the_same_sheet_again_changes_nothing_and_a_fuller_one_adds_only_the_new():
    study = upload(planned(), MESSY).study
    assert upload(study, MESSY).study == study
    fuller = upload(study, MESSY.replace("1,120,a,,", "1,120,a,20,3"))
    assert (fuller.filled, fuller.added) == ([1], [])
    assert upload(fuller.study, MESSY).study == fuller.study  # the older sheet erases nothing


@pytest.mark.parametrize("write", [study_csv, study_xlsx])
def test_a_download_holds_the_whole_study(write):
    study = upload(
        planned(), MESSY.replace("sticky", "=1+1").replace("31", "0.1234567890123")
    ).study
    assert upload(study, write(study)).study == study
    elsewhere = upload(planned([]), write(study)).study
    assert (results(elsewhere), len(elsewhere.waiting)) == (results(study), 1)


def test_a_workbook_keeps_text_as_text_and_comes_back_filled_in():
    book = openpyxl.load_workbook(io.BytesIO(study_xlsx(planned())))
    sheet = book["Trials"]
    assert (sheet["C3"].value, sheet["C3"].data_type, sheet["B3"].value) == ("=b", "s", 150)
    sheet["D3"], sheet["E3"], sheet["D4"] = 40, "2,5", "failed"
    book.save(file := io.BytesIO())
    assert results(upload(planned(), file.getvalue()).study) == {2: (150, 1, 40, 2.5), 3: "failed"}
    assert b"'=b" in study_csv(planned())


@pytest.mark.parametrize("number", ["1", ""])
def test_a_typo_that_was_corrected_here_does_not_come_back(number):
    sheet = f"{number},120,a,205,3,,\n"
    study = typed(upload(planned(), sheet).study, 1, "20.5", "3")
    again = upload(study, sheet + "3,180,a,30,4,,\n")
    assert results(again.study) == {1: (120, 0, 20.5, 3), 3: (180, 0, 30, 4)}
    assert [each.there for each in again.outdated] == [205]


@pytest.mark.parametrize("row", ["1,120,a,{},3,,", ",135,a,{},3,,", ",1{:.0f},a,9,3,,"])
def test_a_typo_that_was_corrected_in_the_sheet_is_shown_and_can_be_refused(row):
    study = upload(planned(), row.format(35)).study
    merge = upload(study, row.format(53))
    assert (len(merge.corrections), merge.added, len(merge.study.reported)) == (1, [], 1)
    assert results(merge.study) != results(study)
    assert upload(study, row.format(53), correcting=False).study == study


def test_a_failed_trial_that_is_made_again_is_a_correction():
    study = upload(planned(), "1,120,a,,,yes,\n").study
    merge = upload(study, "1,120,a,20,3,,\n")
    assert merge.corrections
    assert results(upload(merge.study, "1,120,a,,,yes,\n").study) == {1: (120, 0, 20, 3)}


def test_one_result_can_come_days_before_the_other():
    study = upload(planned(), "1,120,a,,3,,\n,135,a,,5,,\n").study
    assert not study.reported
    later = upload(study, "1,120,a,20,,,\n,135,a,25,5,,\n").study
    assert results(later) == {1: (120, 0, 20, 3), 4: (135, 0, 25, 5)}


def test_repeats_count_once_each():
    sheet = "1,120,a,20,3,,\n1,120,a,21,4,,\n,120,a,20,3,,\n"
    study = upload(planned(), sheet).study
    assert len(study.reported) == 3
    assert upload(study, "".join(reversed(sheet.splitlines(True)))).study == study


def test_a_number_that_was_reused_overwrites_nothing():
    study = upload(planned(), "1,120,a,20,3,,\n").study
    merge = upload(study, sheet := "1,195,=b,7,8,,\n2,101,a,6,5,,\n")
    assert (merge.renumbered, len(merge.study.waiting)) == ([(1, 4), (2, 5)], 2)
    assert results(merge.study)[1] == (120, 0, 20, 3)
    assert upload(merge.study, sheet).study == merge.study


def test_a_slip_in_a_setting_leaves_no_double_once_it_is_mended():
    study = upload(planned(), "1,190,a,20,3,,\n").study
    assert list(results(upload(study, "1,120,a,20,3,,\n").study).values()) == [(120, 0, 20, 3)]


def test_a_sheet_with_gaps_in_its_numbers_is_known_again():
    sheet = "2,120,a,20,3,,\n3,120,a,21,4,,\n4,125,a,22,5,,\n"
    study = upload(planned([]), sheet).study
    assert upload(study, sheet).study == study


@pytest.mark.parametrize(
    "data",
    [b"trial;Cost;GRIP\n2;2,5;40\n", b"Log, May\n\nkind\theat\tgrip\tcost\n=b\t150\t40\t2.5\n"],
    ids=["no settings", "no numbers"],
)
def test_a_table_of_ones_own_fills_the_plan(data):
    assert results(upload(planned(), data).study) == {2: (150, 1, 40, 2.5)}


def test_what_was_left_out_stays_out_but_a_dropped_plan_that_was_made_counts():
    study = upload(planned(), "1,120,a,20,3,,\n").study.with_left_out(1).without_plans([1, 2, 3])
    again = upload(study, "1,120,a,20,3,,\n2,150,=b,9,9,,\n3,180,a,,,,\n").study
    assert (list(results(again)), again.waiting) == ([2], [])


def test_the_problems_own_names_win_over_the_sheets():
    text = GLUE.replace('"heat"', '"note"').replace("grip", "failure").replace("cost", "Trial")
    study = planned(text=text)
    data = study_csv(study).replace(b"120,a,,,,", b"120,a,5,2,,hot")
    study = upload(study, data).study
    assert (results(study), study.trial(1).entry.note) == ({1: (120, 0, 5, 2)}, "hot")


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("1,120,a,2O,3,,\n2,150,=b,1,3,,", "column 'grip'"),
        ("1,120,a,about ten,3,,", "D2.*not a number"),
        ("1,12,a,20,3,,", "B2.*runs from 100 to 200"),
        ("1,120,c,20,3,,", "C2.*one of: a, =b"),
        (",,a,20,3,,", "B2.*is empty"),
        (b"Trial,heat,kind,price\n1,120,a,3", "no column 'grip', 'cost'"),
        (b"Trial,kind,grip,cost\n1,a,3,3\n,a,4,4", "no column 'heat'"),
        ("1,120,a,1,1,,\n" * 501, "up to 500 trials"),
        ("9,120,a,1,1,,\n" * 500, "up to 500 trials"),
    ],
    ids=range(9),
)
def test_a_faulty_sheet_is_refused_with_its_place(sheet, message):
    with pytest.raises(MosaError, match=message):
        upload(planned(), sheet)


@pytest.mark.parametrize(
    ("settings", "value", "message"),
    [
        (["120", "a"], "1,250", "could be 1250 or 1.25"),
        (["120", "a"], "5k", "'grip' holds '5k'. Write a plain number"),
        (["120", "a"], "1e200", "beyond"),
        (["1200", "a"], "1", "'heat' holds '1200'.*100 to 200"),
        (["120 °C", ""], "1", "'kind' is empty"),
    ],
)
def test_a_faulty_field_is_named(settings, value, message):
    with pytest.raises(MosaError, match=message):
        typed(planned(), 1, value, "", settings=settings)


def test_two_forms_on_one_trial_add_up_or_are_told_of_their_clash():
    seen = planned().trial(1).entry
    study = typed(typed(planned(), 1, "20", ""), 1, "", "3", seen=seen)
    assert results(study) == {1: (120, 0, 20, 3)}
    with pytest.raises(Clash):
        typed(study, 1, "21", "3", seen=seen)
    trial = typed(study, 1, "21", "3", seen=seen, overrule=True).trial(1)
    assert [each.values[0] for each in trial.versions] == [None, 20, 20, 21]
