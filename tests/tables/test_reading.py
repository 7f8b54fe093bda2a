import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.limits.inputs import csv_table, sheet_rows
from benchmarks.limits.inputs import workbook as raw_workbook
from mosa_core import MosaError
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.tables import table as limits
from mosa_core.tables.layout import Layout, propose_layout
from mosa_core.tables.reading import MAX_BYTES, read_table

CLEAN = "Name,Cost,Loss\nMüller,1250.5,2.5\nCafé,980,-3\nZenith,15400,12\n"
NAMES = ("Müller", "Café", "Zenith")
MEANS = [[1250.5, 2.5], [980, -3], [15400, 12]]
ROWS = [["Name", "Cost", "Loss"], *([name, *row] for name, row in zip(NAMES, MEANS, strict=True))]


def opened(data, **options):
    table = read_table(data.encode() if isinstance(data, str) else data, **options)
    return table_alternatives(table, propose_layout(table))


def workbook(*sheets, percent_column=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet[percent_column] if percent_column else ():
            cell.number_format = "0.0%"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "old Mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Bids for 2026,,\nPrinted,3 May,\n,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "blank first column": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "padding": CLEAN.replace(",", " , "),
    "units row": CLEAN.replace("Loss\n", "Loss\n,EUR,%\n"),
    "total and source": CLEAN + "Total,17630.5,11.5\n\nSource: the bids,,\n",
    "signs": 'Name,Cost,Loss\nMüller,"$1,250.50",2.5%\nCafé,$980,(3%)\nZenith,"$15,400",12 %',
    "German": "Name;Cost;Loss\nMüller;1.250,50 €;2,5\nCafé;980,- €;3-\nZenith;15.400 €;12",
    "French": "Name;Cost;Loss\nMüller;1\xa0250,5;2,5\nCafé;980;\u22123\nZenith;15\u202f400;12",
    "counter": "run,Name,Cost,Loss\n1,Müller,1250.5,2.5\n2,Café,980,-3\n3,Zenith,15400,12",
    "serial dates": CLEAN.replace("\n", ",45300\n").replace("Loss,45300", "Loss,Date"),
    "xlsx": workbook(ROWS),
    "xlsx after a cover": workbook([["Read me"]], [["Bids"], [], *ROWS]),
    "xlsx of text": workbook([[str(cell) for cell in row] for row in ROWS]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(form):
    alternatives, _ = opened(SAVED[form])
    assert alternatives.names == NAMES
    assert alternatives.means.tolist() == MEANS
    assert [each.name for each in alternatives.objectives] == ["Cost", "Loss"]


@pytest.mark.parametrize(
    ("form", "mentions"),
    [
        ("titles", ["row 1 ('Bids for 2026')", "row 2"]),
        ("total and source", ["row 5 ('Total')", "row 7"]),
        ("counter", ["'run'"]),
        ("serial dates", ["'Date'"]),
        ("cp1252", ["cp1252"]),
        ("xlsx after a cover", ["'Sheet1'"]),
    ],
)
def test_whatever_is_left_out_or_guessed_is_said(form, mentions):
    notes = " ".join(opened(SAVED[form])[1])
    assert [each for each in mentions if each not in notes] == []


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Москва,Санкт-Петербург"),
        ("cp1253", "Αθήνα,Βόλος"),
        ("cp1250", "Łódź,Kraków,Gdańsk"),
        ("cp1250", "Plzeň,Děčín,Třebíč"),
        ("cp1254", "İzmir,Eskişehir,Muğla"),
        ("gb18030", "北京方案,上海方案"),
        ("cp950", "台北方案,高雄方案"),
        ("cp932", "東京プラン,大阪"),
        ("cp949", "서울 공장,부산 물류센터"),
        ("cp850", "Müller,Köln"),
        ("cp1252", "Under 5 £m,São Paulo,Århus,Nîmes"),
        ("cp1252", "Ísafjörður,Þórshöfn"),
    ],
)
def test_a_few_names_tell_an_old_encoding(encoding, names):
    rows = "".join(f"{name},{row},2\n" for row, name in enumerate(names.split(",")))
    alternatives, notes = opened(f"Name,Cost,Time\n{rows}".encode(encoding))
    assert ",".join(alternatives.names) == names
    assert encoding in notes[0]


def test_an_encoding_that_cannot_be_told_is_asked_for():
    data = "Name,Cost,Time\nB,2,1\n서울,1,2".encode("cp949")
    with pytest.raises(MosaError, match=r"Row 3 .*'서울' in cp949"):
        opened(data)
    assert opened(data, encoding="cp949")[0].names == ("B", "서울")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        *(
            (CLEAN.replace("980", cell), r"Cell B3 \(row 3, column 'Cost'\)")
            for cell in ("", "n/a", "NaN", "inf", "#DIV/0!", "about 980", "9-80", "98%", "1e999")
        ),
        ("Title\n\n" + CLEAN.replace("980", "?"), "Cell B5"),
        (CLEAN.replace("Café", ""), "Cell A3"),
        (CLEAN.replace("15400", "15,400"), "Cell D4"),
        (CLEAN + "Late\n", "Cell B5"),
        (CLEAN.replace("Café", '"Café'), "Row 3 has a quotation mark"),
        ("Name;Cost;Time\nA;$5;1\nB;€6;2\nC;$7;3", "Cell B3.*one unit"),
        ("Name;Cost;Time\nA;1.250;1\nB;980;2", "Cell B2.*1.25 or 1250"),
        (workbook([*ROWS, ["Late", "=B2*2", 1]]), "Cell B5"),
        ("A,1,2\nB,2,1", "no row above it names"),
        ("Name,Cost\nA,1\nB,2", "this has 1"),
        ("Name,Cost,Cost\nA,1,2\nB,2,1", "2 objectives are called 'Cost'"),
        ("Name,Cost,Time\n", "only one row"),
        ("", "empty"),
        (workbook(ROWS)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_doubtful_file_is_refused_with_the_place(data, message):
    with pytest.raises(MosaError, match=message):
        opened(data)


def test_the_decimal_mark_can_be_named():
    table = read_table(b"Name;Cost;Time\nA;1.250;1\nB;980;2")
    means = [table_alternatives(table, Layout(0, (1, 2), (), mark))[0].means for mark in ".,"]
    assert [each[0, 0] for each in means] == [1.25, 1250]


def test_a_workbook_shows_percentages_as_its_sheet_does():
    data = workbook([["Name", "Cost", "Loss"], ["A", 1, 0.025], ["B", 2, 0.5]], percent_column="C")
    alternatives, _ = opened(data)
    assert (alternatives.means[:, 1].tolist(), alternatives.objectives[1].unit) == ([2.5, 50], "%")


def test_rows_of_one_name_are_replications_and_ranges_are_those_of_the_means():
    values = np.random.default_rng(0).normal(size=(30, 2))
    rows = "".join(f"{'ABC'[row % 3]},{a},{b}\n" for row, (a, b) in enumerate(values))
    found, _ = table_alternatives(read_table(f"n,x,y\n{rows}".encode()), Layout(0, (1, 2), (2,)))
    groups = values.reshape(10, 3, 2)
    means = groups.mean(axis=0)
    assert found.means == pytest.approx(means)
    assert found.stderr == pytest.approx(groups.std(axis=0, ddof=1) / 10**0.5)
    assert found.objectives[0].best == pytest.approx(means[:, 0].min())
    assert found.objectives[1].best == pytest.approx(means[:, 1].max())
    residuals = (groups - means).reshape(30, 2)
    assert found.correlation[0, 1] == pytest.approx(-np.corrcoef(residuals.T)[0, 1])


def test_an_alternative_that_only_sounds_like_a_summary_is_kept():
    assert opened(CLEAN + "Max,100,1\n")[0].names[-1] == "Max"


def test_names_that_nearly_match_are_pointed_out():
    alternatives, notes = opened(CLEAN + "ZENITH,1,1\n")
    assert len(alternatives) == 4
    assert "'ZENITH' in row 5 and 'Zenith'" in notes[0]


def test_more_than_100_000_rows_are_all_read():
    rows = "".join(f"n{row % 1000},{row},{row % 7}\n" for row in range(120_000))
    assert opened(f"Name,Cost,Time\n{rows}")[0].replications.tolist() == [120] * 1000


def test_limits_of_size_are_named(monkeypatch):
    with pytest.raises(MosaError, match="50 MB"):
        read_table(bytes(MAX_BYTES + 1))
    swollen = io.BytesIO()
    with zipfile.ZipFile(swollen, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/styles.xml", bytes(11_000_000))
    with pytest.raises(MosaError, match="unpack to 11 MB"):
        read_table(swollen.getvalue())
    monkeypatch.setattr(limits, "MAX_ROWS", 50)
    with pytest.raises(MosaError, match="up to 50 rows"):
        opened(CLEAN + "A,1,2\n" * 200)


def test_a_table_of_just_the_most_cells_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 900)
    assert len(read_table(csv_table(300)).rows) == 300
    with pytest.raises(MosaError, match="up to 900 cells"):
        read_table(csv_table(400))


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        (b"<c/>", 2_500_000, "2,000,000 XML elements"),
        (b"<row/>", 1_100_000, "500,000 rows"),
        (b"<row><c><v>1</v></c></row>", 510_000, "500,000 rows"),
        (b"words ", 400_000, "131,072 characters"),
    ],
    ids=["one row", "empty rows", "rows", "one cell"],
)
def test_a_swollen_workbook_is_refused_without_being_parsed(monkeypatch, piece, count, message):
    data = raw_workbook([piece * count])
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(MosaError, match=message):
        read_table(data)


def test_both_formats_take_the_same_longest_cell():
    def files(length):
        cell = b'<c t="inlineStr"><is><t>%b</t></is></c>' % (b"n" * length)
        row = b"<row>%b<c><v>1</v></c><c><v>2</v></c></row>" % cell
        return csv_table(2) + b"\n%b,1,2" % (b"n" * length), raw_workbook([*sheet_rows(2), row])

    most = limits.MAX_CELL_CHARACTERS
    for longest, longer in zip(files(most), files(most + 1), strict=True):
        assert len(read_table(longest).columns[0][-1]) == most
        with pytest.raises(MosaError, match="131,072 characters"):
            read_table(longer)


PIECES = [*(each.encode() for each in ',;\t\n\n"%-.0 é'), b"12", b"Total", b"x", b"\xe4", b"\0"]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(CLEAN)), st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_damage_gives_finite_figures_or_a_message(place, pieces):
    data = CLEAN.encode()
    try:
        alternatives, _ = opened(data[:place] + b"".join(pieces) + data[place:])
    except MosaError:
        return
    assert np.isfinite(alternatives.utilities).all()
