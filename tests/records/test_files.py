"""Every reader gives the clean file's result for each form in which people save it."""

import csv
import io
import re

import openpyxl
import pytest

import companion as cp

SAMPLES = {
    "lifetimes": (
        lambda path, **more: cp.read_lifetimes(path, unit="unit", covariates=["site", "x"], **more),
        "unit,time,event,site,x\nSüd 1,1234.5,1,Köln,0.5\nb,80,0,Bonn,20000\nc,1500000,1,Köln,2",
        {"time": [1234.5, 80, 1.5e6], "x": [0.5, 20_000, 2], "site": ["Köln", "Bonn", "Köln"]},
    ),
    "counts": (
        lambda path, **more: cp.read_counts(path, exposure="km", **more),
        "unit,start,stop,count,km\n1,0,1200,2,1.5\n1,1200,25000,1000,1.5\n2,10,3000,1,0.25",
        {"unit": [1, 1, 2], "stop": [1200, 25_000, 3000], "count": [2, 1000, 1]},
    ),
    "events": (
        cp.read_events,
        "unit,time,event\nSüd,1400.5,1\nSüd,2000,0\nb,90,0",
        {"unit": ["Süd", "Süd", "b"], "stop": [1400.5, 2000, 90], "count": [1, 0, 0]},
    ),
    "inspections": (
        cp.read_inspections,
        "section,value,tonnage,renewed\n12.2,1.25,1500,0\n12.4,0.8,20,1\n13,1.1,5,0",
        {"section": ["12.2", "12.4", "13"], "tonnage": [1500, 20, 5], "value": [1.25, 0.8, 1.1]},
    ),
}


def number(cell):
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell


def text(rows, separator=",", mark=".", gap="", encoding="utf-8", above="", **dialect):
    def spell(cell):
        if isinstance(value := number(cell), str):
            return cell
        return f"{value:,.10g}".translate({ord(","): gap, ord("."): mark})

    lines = io.StringIO()
    csv.writer(lines, delimiter=separator, **dialect).writerows(map(spell, row) for row in rows)
    return (above + lines.getvalue()).encode(encoding)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def typed(rows):
    return [list(map(number, row)) for row in rows]


def scattered(rows):
    return [[], ["Plant 4, export"], [], *(x for row in rows for x in (["", *row, ""], []))]


FORMS = {
    "clean": text,
    "tabs": lambda rows: text(rows, "\t"),
    "bars": lambda rows: text(rows, "|"),
    "quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "old Mac lines": lambda rows: text(rows, lineterminator="\r"),
    **{
        name: lambda rows, name=name: text(rows, encoding=name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
    },
    "decimal commas": lambda rows: text(rows, ";", ","),
    "quoted decimal commas": lambda rows: text(rows, ",", ","),
    "thousands commas": lambda rows: text(rows, gap=","),
    "thousands points": lambda rows: text(rows, ";", ",", "."),
    "thousands spaces": lambda rows: text(rows, ";", ",", " "),
    "no-break spaces": lambda rows: text(rows, ";", ",", "\xa0", "cp1252"),
    "narrow spaces": lambda rows: text(rows, "\t", ",", "\u202f", "utf-16"),
    "apostrophes": lambda rows: text(rows, ";", ".", "'"),
    "curly apostrophes": lambda rows: text(rows, ";", ".", "’"),
    "declared separator": lambda rows: text(rows, ";", above="sep=;\r\n"),
    "titles": lambda rows: text(rows, ";", above="Pumps, north, all\nTime;12:30\n\n"),
    "gaps": lambda rows: text(scattered(rows)),
    "headers": lambda rows: text([[f" {name.upper()}\xa0" for name in rows[0]], *rows[1:]]),
    "workbook": lambda rows: workbook(data=typed(rows)),
    "workbook of text": lambda rows: workbook(data=rows),
    "workbook with gaps": lambda rows: workbook(data=scattered(typed(rows))),
    "workbook with notes": lambda rows: workbook(notes=[["Read me"]], data=typed(rows)),
}


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "saved"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", SAMPLES)
def test_every_form_for_every_reader(save, kind, form):
    read, clean, expected = SAMPLES[kind]
    path = save(FORMS[form]([line.split(",") for line in clean.splitlines()]))
    records = read(path)
    assert records.to_frame()[list(expected)].to_dict("list") == expected
    assert records.to_frame().equals(read(save(clean)).to_frame())
    assert records.reading[-1] == "Rows read: 3." and path.name not in " ".join(records.reading)


def test_the_reading_is_told(save):
    content = "Pumps\n\nLife;Status;Site;Note;\n1.234,5;F;Köln;a;\n80;S;Bonn;b;\n"
    path = save(content.encode("cp1252"))
    assert cp.read_lifetimes(path, time="life", event="status", covariates="site").reading == (
        "The file is text in a Windows code page, taken to be Western (cp1252), with columns "
        "separated by semicolons.",
        "Title rows passed over, above the column names: line 1.",
        "Empty rows passed over: 1.",
        "Empty columns passed over: 1.",
        "Column 'Life' gives the age.",
        "Column 'Status' gives whether there was a failure.",
        "In column 'status', 'F' means a failure (1 of the rows) and 'S' means no failure (1 of "
        "the rows).",
        "Numbers were read with a decimal comma, so 1.234,5 is 1234.5.",
        "Column 'site' is a covariate, read as a category with the levels 'Bonn', 'Köln'.",
        "Columns not used: 'Note'.",
        "Rows read: 2.",
    )


def test_a_choice_of_sheet(save):
    path = save(workbook(North=[["time"], [1]], South=[["time"], [2]], Notes=[["x"]]))
    with pytest.raises(cp.DataError, match="'North', 'South', as in sheet=\"North\""):
        cp.read_lifetimes(path)
    for sheet in ["South", "south ", 3, "3"]:
        assert cp.read_lifetimes(path, sheet=sheet).time.tolist() == [2]
    for sheet in ["East", 0, 9]:
        with pytest.raises(cp.DataError, match=r"no sheet.*'North'"):
            cp.read_lifetimes(path, sheet=sheet)


def test_both_logs_in_one_workbook(save):
    runs = [["Section", "Date", "Value"], ["12,2", "01.01.2021", "1,5"]]
    works = [["Section", "Date", "Work"], [12.2, "2020-01-01", "renewal"]]
    path = save(workbook(runs=runs, works=works))
    built = cp.inspections_from_logs(path, path, 10)
    assert built[["section", "value", "tonnage"]].to_numpy().tolist() == [["12.2", 1.5, 10]]


def test_a_workbooks_numbers_have_no_decimal_mark(save):
    path = save(workbook(data=[["time"], [1.234], ["1.234"]]))
    assert cp.read_lifetimes(path, decimal=",").time.tolist() == [1.234, 1234]


def test_errors_and_unsaved_formulas_do_not_pass_for_empty_cells(save):
    with pytest.raises(cp.DataError, match=r"sheet row 2.*#DIV/0!"):
        cp.read_lifetimes(save(workbook(data=[["time", "to"], [1, "#DIV/0!"]])), time_upper="to")
    with pytest.warns(cp.DataWarning, match="no saved value, as in cell B2"):
        cp.read_lifetimes(save(workbook(data=[["time", "to"], [1, "=A2+1"]])), time_upper="to")


@pytest.mark.parametrize(("name", "encoding"), [("Насос", "cp1251"), ("Łódź", "cp1250")])
def test_another_code_page_must_be_named_if_its_text_is_used(save, name, encoding):
    path = save(f"time,id\n5,{name}\n".encode(encoding))
    assert cp.read_lifetimes(path).time.tolist() == [5]
    with pytest.raises(cp.DataError, match=f'row 1 .*encoding="{encoding}"'):
        cp.read_lifetimes(path, unit="id")
    assert cp.read_lifetimes(path, unit="id", encoding=encoding).units.tolist() == [name]


def test_a_spelling_that_depends_on_the_code_page_warns(save):
    with pytest.warns(cp.DataWarning, match="'Genève' is a guess.*encoding=\"cp1252\""):
        cp.read_lifetimes(save("time,id\n5,Genève\n".encode("cp1252")), unit="id")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time\n1\n2\n3\n4\n5.1\n15.1\n", "the last row is the sum"),
        ("4,a\ntime,note\n5,b\n", "line 1 looks like a record"),
        ('time,note\n5,"a\n6,b\n7,c"\n', "lines 2 to 4 are read as one row"),
    ],
)
def test_no_row_is_lost_or_gained_silently(save, content, message):
    with pytest.warns(cp.DataWarning, match=message):
        cp.read_lifetimes(save(content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,time\na,5\nb,6\nTotal,11\n", "row 3 .*a row of totals"),
        ("id,time\na,5\nb\n", "row 2 .*missing"),
        ("Title\nid;Time (h)\na;5\n", r'time="Time \(h\)"'),
        ("id,life\na,5\n", 'time="NAME"'),
    ],
)
def test_bad_layouts(save, content, message):
    with pytest.raises(cp.DataError, match=message):
        cp.read_lifetimes(save(content))
