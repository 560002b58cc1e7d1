"""Each bad file gets one line with the file, the place and the cause."""

import gzip

import pytest
from samples import CORDEAU, CSV, MATRIX, ROUTES, SOLOMON, VRPLIB, VRPREP, saved

from bcetools.errors import InputError
from bcetools.formats.ranges import MAX_CUSTOMERS
from bcetools.formats.reader import read, read_records
from bcetools.formats.source import MAX_BYTES

SEMICOLONS = CSV.replace(",", ";").replace("-2.5", "-2")


def with_keyword(line):
    return VRPLIB.replace("NODE_COORD", f"{line}\nNODE_COORD")


def rows(customers):
    return "1 5\n" + "".join(f"{k} {k} 0 0 0 9 0\n" for k in range(customers + 1))


FAULTS = {
    "empty": ("", None, "empty"),
    "blank": (" \r\n\n", None, "empty"),
    "prose": ("Dear reader,\nhello.\n", 1, "known format"),
    "binary": (b"\x7fELF\x02\x00\x00\x01", 1, "binary"),
    "workbook": (b"PK\x03\x04rest", None, "save the sheet as CSV"),
    "cut gzip": (gzip.compress(SOLOMON.encode())[:-9], None, "cut short"),
    "damaged gzip": (gzip.compress(SOLOMON.encode())[:-8] + bytes(8), None, "damaged"),
    "cut in a row": (SOLOMON[:-12], 14, "cut short"),
    "cut in the last number": (SOLOMON[:-2], 14, "cut short"),
    "cut in the header": (SOLOMON[:48], 5, "ends before the depot"),
    "no rows": (SOLOMON[: SOLOMON.index(" 0   10")], 8, "ends before the depot"),
    "half a fleet": (SOLOMON.replace("3         20", "20"), 5, "expected the number of vehicles and"),
    "fractional fleet": (SOLOMON.replace("3         20", "2.5 20"), 5, "not a whole number"),
    "negative capacity": (SOLOMON.replace("3         20", "3 -20"), 5, "capacity is negative"),
    "repeated id": (SOLOMON.replace(" 3   30", " 1   30"), 13, "number 1 is repeated"),
    "reversed window": (SOLOMON.replace("60    90", "95    90"), 14, "closes at 90, before it opens at 95"),
    "negative demand": (SOLOMON.replace("14   5", "14  -5"), 11, "demand of customer 1 is negative"),
    "nan": (SOLOMON.replace("120.25", "NaN"), 12, 'due time "NaN" is not a number'),
    "overflow": (SOLOMON.replace("120.25", "1e999"), 12, "too large"),
    "long digits": (SOLOMON.replace("120.25", "9" * 5000), 12, "too large"),
    "too large once scaled": (SOLOMON.replace(" 500 ", " 1e12 "), None, "in steps of 0.01"),
    "no depot row": (SOLOMON.replace(" 0   10    10   0    0   500      0\n", ""), 10, "depot has demand 5"),
    "damaged depot row": ("3 20\n0 1 1 x x x x\n1 2 2 0 0 9 0\n", 2, "neither the fleet nor"),
    "damaged first row": ("0 1 1\n1 2 2 0 0 9 0\n2 2 2 0 0 9 0\n", 1, "neither the fleet nor"),
    "two instances": (SOLOMON + SOLOMON, 15, "expected 7 numbers"),
    "too many customers": (rows(MAX_CUSTOMERS + 1), MAX_CUSTOMERS + 3, "more than 2,000 customers"),
    "too many lines": ("a\n" * 1_000_001, None, "more than 1,000,000 lines"),
    "li and lim": ("3 20 1\n0 1 1 0 0 9 0 0 0\n1 2 2 5 0 9 1 0 2\n", 2, "pickups"),
    "route duration": (SOLOMON.replace("CUSTOMER", "MAX DURATION 90"), 7, "route's length or duration"),
    "damaged cell": (CSV.replace(",40,", ",0.00  1,"), 5, 'ready time "0.00  1" is not a number'),
    "empty cell": (CSV.replace(",40,", ",,"), 5, "ready time is missing"),
    "extra cell": (CSV.replace("15,,\n3", "15,,,4\n3"), 4, "expected 9 cells"),
    "open quote": (CSV.replace(",40,", ',"40,'), 5, "never closed"),
    "thousands comma": (SEMICOLONS.replace("120.25", "1,200"), 4, "thousands separator"),
    "thousands point": (SEMICOLONS.replace("120.25", "1.200"), 4, "thousands separator"),
    "mixed marks": (SEMICOLONS.replace(";200;", ";200,5;"), 5, "different decimal marks"),
    "misspelt column": (CSV.replace("due", "dew"), 1, 'unknown column "dew"'),
    "untitled column": (CSV.replace("due", ""), 1, "no title"),
    "twin columns": (CSV.replace("due", "earliest"), 1, "two columns give the ready time"),
    "release column": (CSV.replace("vehicles", "release time"), 1, "release times"),
    "latitude": (CSV.replace("x,y", "lat,lon"), None, "pass --speed"),
    "two capacities": (CSV.replace("80,15,,", "80,15,30,"), 3, "mixed fleet"),
    "cordeau days": ("5" + CORDEAU[1:], 1, "several days"),
    "cordeau duration": (CORDEAU.replace("0 20\n", "-1 20\n"), 2, "duration is negative"),
    "cordeau cut": (CORDEAU[: CORDEAU.index("4 22")], 6, "cut short"),
    "vrplib depots": (VRPLIB.replace("1\n-1", "1\n2\n-1"), 26, "several depots"),
    "vrplib pickups": (with_keyword("PICKUP_AND_DELIVERY_SECTION"), 8, "pickups"),
    "vrplib backhauls": (with_keyword("BACKHAUL_SECTION"), 8, "pickups"),
    "vrplib releases": (with_keyword("RELEASE_TIME_SECTION"), 8, "release times"),
    "vrplib capacities": (with_keyword("CAPACITY_SECTION"), 8, "both CAPACITY and"),
    "vrplib distance": (with_keyword("DISTANCE : 50"), 8, "route's length"),
    "vrplib first keyword": ("VEHICLES_MAX_RELOADS : 9\n" + VRPLIB, 1, "several trips"),
    "vrplib unknown": (with_keyword("DRONES : 2"), 8, 'unknown keyword "DRONES"'),
    "vrplib type": (VRPLIB.replace("CVRPTW", "PDPTW"), 2, "pickups"),
    "vrplib geo": (VRPLIB.replace("EUC_2D", "GEO"), 7, "geographic"),
    "vrplib scale": (with_keyword("SCALE : 7"), 8, "power of ten"),
    "vrplib huge": (VRPLIB.replace("DIMENSION : 5", "DIMENSION : 1000000000"), 3, "more than 2,000"),
    "vrplib repeated row": (VRPLIB.replace("3 7\n", "2 7\n"), 17, "node 2 is repeated"),
    "vrplib missing row": (VRPLIB.replace("3 7\n", ""), 18, "ends after 4 rows"),
    "vrplib reversed window": (VRPLIB.replace("2 20 80", "2 90 80"), 22, "closes at 80"),
    "vrplib cut at a section": (VRPLIB[: VRPLIB.index("TIME_W")], 19, "no TIME_WINDOW_SECTION"),
    "vrplib cut in a number": (VRPLIB[: VRPLIB.index("0\nDEPOT")], 25, "cut short"),
    "vrplib twice": (VRPLIB + VRPLIB, 32, "follows EOF"),
    "matrix short": (MATRIX.replace("5 6 0", "5 6"), 9, "ends after 8 numbers"),
    "matrix long": (MATRIX.replace("5 6 0", "5 6 0 1"), 9, "more than the 9"),
    "matrix negative": (MATRIX.replace("3 0 0", "-3 0 0"), 8, "negative"),
    "xml entity": (VRPREP.replace("<instance>", '<!DOCTYPE i [<!ENTITY a "b">]><instance>'), 2, "entity"),
    "xml cut": (VRPREP[:-30], 18, "cut short"),
    "xml other": ("<html></html>", 1, "VRP-REP"),
    "xml repeated id": (VRPREP.replace('node id="2"', 'node id="1"'), 6, "node 1 is repeated"),
    "xml depots": (VRPREP.replace("<arrival_node>0", "<arrival_node>1"), 11, "several depots"),
    "xml fleet": (VRPREP.replace("</fleet>", "<vehicle_profile/></fleet>"), 13, "mixed fleet"),
    "xml release": (VRPREP.replace("<tw>", "<release>3</release><tw>"), 15, "release times"),
    "xml windows": (VRPREP.replace("<tw>", "<tw/><tw>"), 15, "several time windows"),
    "route of words": (ROUTES.replace("2 3", "2 x"), 2, 'customer "x" is not a number'),
    "route of decimals": (ROUTES.replace("2 3", "2.5 3"), 2, "not a whole number"),
    "wrapped route": (ROUTES.replace("2 3", "2\n3"), 3, "not a route"),
    "nan cost": (ROUTES.replace("110.5", "nan"), 3, "not a number"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault(tmp_path, fault):
    content, line, cause = FAULTS[fault]
    path = saved(tmp_path, content)
    with pytest.raises(InputError) as caught:
        list(read_records(path))
    place, _, message = str(caught.value).partition(": ")
    assert place == (f"{path}, line {line}" if line else path)
    assert cause in message
    assert message.isprintable() and len(message) < 200


def test_the_customer_limit_itself_is_allowed(tmp_path):
    assert len(read(saved(tmp_path, rows(MAX_CUSTOMERS))).nodes) == MAX_CUSTOMERS + 1


@pytest.mark.parametrize("start", [b"tiny", b'{"type":"', b"\x81\xa1a\xdb\x09\x00\x00\x00"])
def test_size_counts_after_decompression(tmp_path, start):
    bomb = gzip.compress(start) + gzip.compress(b"a" * 2**20) * (MAX_BYTES // 2**20 + 1)
    with pytest.raises(InputError, match="larger than the limit of 128 MiB"):
        read(saved(tmp_path, bomb))


@pytest.mark.parametrize(
    ("content", "overrides", "cause"),
    [
        ("x,y,demand\n0,0,0\n", {}, "input gives no vehicle capacity; pass --capacity"),
        (SOLOMON, {"customers": 5}, "only 4"),
        (SOLOMON, {"vehicles": -1}, "--vehicles must be between"),
        (SOLOMON, {"capacity": float("nan")}, "--capacity must be between"),
        (SOLOMON, {"rounding": "up"}, "--rounding must be one of"),
        (ROUTES, {}, "holds no instance"),
    ],
)
def test_bad_requests(tmp_path, content, overrides, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, content), **overrides)
