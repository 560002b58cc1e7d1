"""Good files, in every format and spelling."""

import gzip
import re

import pytest
import vrplib
from samples import CSV, INSTANCES, MATRIX, ROUTES, ROWS, SOLOMON, VRPLIB, saved, values

from bcetools.formats.reader import read, read_records
from bcetools.problem.scaled import scaled

VALUES = [row[1:] for row in ROWS]
HEADERLESS = "".join(SOLOMON.splitlines(keepends=True)[9:])

SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.replace("tiny", "Zürich").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no last line ending": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in members": lambda text: gzip.compress(text[:50].encode()) + gzip.compress(text[50:].encode()),
    "gzipped utf-16": lambda text: gzip.compress(text.encode("utf-16")),
}

SPELLINGS = {
    "lower case": SOLOMON.lower(),
    "lines above": "Released: 2005\nSee the page on 25 customers\n" + SOLOMON,
    "tabs": re.sub(" +", "\t", SOLOMON),
    "no-break spaces": SOLOMON.replace(" ", "\xa0"),
    "needless decimals": re.sub(r" (\d+)(?=\s)", r" \1.00", SOLOMON),
    "decimal commas": re.sub(r"(\d)\.(\d)", r"\1,\2", SOLOMON),
    "labelled fleet": "tiny\nVEHICLE NUMBER 3\nCAPACITY: 20\n" + HEADERLESS,
    "bare fleet": "tiny\n3 20\n" + HEADERLESS,
    "capacity first": "CAPACITY NUMBER\n20 3\n" + HEADERLESS,
    "reordered text": "3 20\nx y service time due date ready time demand\n"
    + "".join(f"{x} {y} {s} {due} {ready} {q}\n" for _, x, y, q, ready, due, s in ROWS),
    "solomon as csv": "tiny,,,\nNUMBER,CAPACITY,,\n3,20,,\n,,,\n" + re.sub(r"(?<=\d) +", ",", HEADERLESS),
    "tsv": CSV.replace(",", "\t"),
    "semicolons": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CSV),
    "title and empty rows": "My customers,,,\n,,,\n" + CSV + ",,,,,,,,\n",
    "reordered table": "Name,Service (min),Due Date,READY_TIME,Demand,Y,X,Capacity,Vehicles\n"
    + "".join(f'"a,\nb",{s},{due},{ready},{q},{y},{x},20,3\n' for _, x, y, q, ready, due, s in ROWS),
    "vrplib in lower case": VRPLIB.lower().replace(" : ", ":"),
    "vrplib with shuffled rows": VRPLIB.replace("2 5\n3 7\n", "3 7\n2 5\n"),
    "vrplib without EOF": VRPLIB.replace("EOF\n", ""),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", INSTANCES)
def test_every_format_gives_the_same_data_however_saved(tmp_path, form, saving):
    instance = read(saved(tmp_path, SAVINGS[saving](INSTANCES[form])))
    assert values(instance) == VALUES
    assert (instance.capacity, instance.vehicles, instance.rounding) == (20, 3, "dimacs")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(tmp_path, spelling):
    instance = read(saved(tmp_path, SPELLINGS[spelling]))
    assert (values(instance), instance.capacity, instance.vehicles) == (VALUES, 20, 3)


def test_names_and_ids(tmp_path):
    assert read(saved(tmp_path, SPELLINGS["lines above"])).name == "tiny"
    assert read(saved(tmp_path, SAVINGS["code page"](SOLOMON))).name == "Zürich"
    assert read(saved(tmp_path, CSV)).name == "input"
    assert [node.id for node in read(saved(tmp_path, VRPLIB)).nodes] == [1, 2, 3, 4, 5]


def test_xml_names_its_own_code_page(tmp_path):
    text = INSTANCES["vrprep"].replace("UTF-8", "windows-1251").replace("tiny", "Омск")
    assert read(saved(tmp_path, text.encode("cp1251"))).name == "Омск"


def test_headerless_rows_take_the_capacity_given(tmp_path):
    instance = read(saved(tmp_path, HEADERLESS), capacity=12.5)
    assert (values(instance), instance.capacity, instance.vehicles) == (VALUES, 12.5, None)


def test_overrides_may_be_zero(tmp_path):
    instance = read(saved(tmp_path, SOLOMON), customers=0, capacity=0, vehicles=0, rounding="round")
    assert (len(instance.nodes), instance.capacity, instance.vehicles, instance.rounding) == (
        1,
        0,
        0,
        "round",
    )


def test_matrix_with_depot_service_and_no_windows(tmp_path):
    instance = read(saved(tmp_path, MATRIX))
    assert instance.distances == [[0, 1, 2.5], [3, 0, 0], [5, 6, 0]]
    assert [(node.due, node.service) for node in instance.nodes] == [(None, 2), (None, 3), (None, 4)]
    assert read(saved(tmp_path, MATRIX), customers=1).distances == [[0, 1], [3, 0]]


def test_a_later_depot_moves_to_the_front(tmp_path):
    instance = read(saved(tmp_path, MATRIX.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n2")))
    assert [node.id for node in instance.nodes] == [2, 1, 3]
    assert instance.distances == [[0, 3, 0], [1, 0, 2.5], [6, 5, 0]]


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 1\n0 3 2 3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 3 0e0"),
    ],
)
def test_matrix_layouts(tmp_path, layout, numbers):
    text = MATRIX.replace("FULL_MATRIX", layout).replace("0 1 2.5\n3 0 0\n5 6 0", numbers)
    assert read(saved(tmp_path, text)).distances == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("rule", "rounding", "distance"),  # to customer 3, which is 21.9317122 away
    [
        ("EUC_2D", None, 21.9),
        ("EUC_2D\nSCALE : 1", None, 22),
        ("EUC_2D\nSCALE : 1000", None, 21.932),
        ("FLOOR_2D", None, 21),
        ("FLOOR_2D\nSCALE : 10", None, 21.9),
        ("FLOOR_2D\nSCALE : 1000", None, 21.931),
        ("CEIL_2D\nSCALE : 100", None, 21.94),
        ("EXACT_2D", None, 21.931712),
        ("FLOOR_2D", "round", 22),
    ],
)
def test_distance_rules(tmp_path, rule, rounding, distance):
    instance = read(saved(tmp_path, VRPLIB.replace("EUC_2D", rule)), rounding=rounding)
    problem = scaled(instance)
    assert problem.unscaled(problem.distance[0, 3]) == distance
    assert values(instance) == VALUES


def test_what_the_vrplib_package_writes(tmp_path):
    data = {"NAME": "w", "DIMENSION": 2, "CAPACITY": 5, "EDGE_WEIGHT_TYPE": "EUC_2D"}
    data |= {"NODE_COORD_SECTION": [[0, 0], [3, 4]], "DEMAND_SECTION": [0, 2], "DEPOT_SECTION": [1]}
    vrplib.write_instance(tmp_path / "w.vrp", data)
    assert values(read(tmp_path / "w.vrp")) == [(0, 0, 0, 0, None, 0), (3, 4, 2, 0, None, 0)]


@pytest.mark.parametrize(
    ("text", "name", "cost"),
    [
        (ROUTES, "input", 110.5),
        ("Route #1: 0 1 4 0\nRoute #2:\nRoute #3: 2, 3\nCost: 110\nTime 3\n", "input", 110),
        (
            "Instance name : tiny\nDate : 1.2.2003\nSolution\nRoute  1 : 001 004\nRoute 2 : 002 003",
            "tiny",
            None,
        ),
    ],
)
def test_solution_files(tmp_path, text, name, cost):
    (solution,) = read_records(saved(tmp_path, text))
    assert (solution.name, solution.objective, solution.routes) == (name, cost, [[1, 4], [2, 3]])
    assert (solution.status, solution.instance) == ("feasible", None)
