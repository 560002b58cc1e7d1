"""Tables, workbooks and JSON as planners write them. Each is read rightly, or refused with its cause."""

import json
import re
from datetime import datetime, time

import msgspec
import openpyxl
import pytest
from commands import run

from bcetools import InputError, Rule, Settings, VehicleType, check, solve
from bcetools.formats.overrides import Overrides
from bcetools.formats.reader import read_records

ROWS = ["0,0,0,0,480,720,0", "1,3,4,4,490,540,10", "2,6,8,6,500,600,5"]
NODES = [(0, 0, 0, 480, 720, 0), (3, 4, 4, 490, 540, 10), (6, 8, 6, 500, 600, 5)]
PLAIN = "\n".join(["id,x,y,demand,ready,due,service", *ROWS, ""])
NAMED = "name,demand,ready,due\nBakery,4,08:10,09:00\nDepot,,08:00,12:00\nKiosk,6,08:20,10:00\n"


@pytest.fixture
def load(tmp_path):
    """Options that name files are given their content. `load.notices` has what the last reading said."""

    def read(content, **options):
        for name, text in options.items():
            if name in ("fleet", "distances", "durations", "rules"):
                options[name] = str(tmp_path / name)
                (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text))
        path = tmp_path / "input"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_text(content if isinstance(content, str) else json.dumps(content))
        notices = []
        overrides = Overrides(**({} if "fleet" in options else {"capacity": 10}) | options)
        (record,) = read_records(str(path), overrides, on_notice=notices.append)
        read.notices = "\n".join(notices)
        return record

    return read


def data(instance):
    return [(n.x, n.y, n.demand, n.ready, n.due, n.service) for n in instance.nodes]


@pytest.mark.parametrize(
    "header",
    [
        "Cliente,Coordenada X,Coordenada Y,Demanda,Hora de inicio,Hora de fin,Tiempo de servicio",
        "Código,X,Y,Quantidade,Início,Fim,Tempo de serviço",
        "Client,X,Y,Quantité,Heure de début,Heure de fin,Durée",
        "Kunde,X,Y,Menge,Frühestens,Spätestens,Servicezeit",
        "stopId,x,y,Weight (kg),readyTime,dueTime,service_min",
    ],
)
@pytest.mark.parametrize("order", [range(7), (0, 1, 2, 6, 5, 4, 3)])
def test_titles_in_five_languages(load, header, order):
    text = "".join(",".join(row.split(",")[k] for k in order) + "\n" for row in [header, *ROWS])
    assert (data(load(text)), load.notices) == (NODES, "")


@pytest.mark.parametrize(
    "text",
    [
        "x,y,demand,from,until,service\n0,0,,8:00,12:00,\n3,4,4,08:10,09:00,10\n6,8,6,08:20:00,10:00,5\n",
        (
            "x,y,demand,from,until,service\n0,0,,8 AM,12:00 PM,\n"
            "3,4,4,8:10 am,9 a.m.,0:10\n6,8,6,8h20,10h,5 min\n"
        ),
        (
            "x,y,demand,window,service (s)\n0,0,,08:00-12:00,\n"
            "3,4,4,08:10 – 09:00,600\n6,8,6,8:20 to 10:00,300\n"
        ),
        (
            "x,y,load,ready (h),due (min),service\n0,0,0,8,720,0\n"
            "3,4,4,8.1666666666666667,540,10\n6,8,6,8.33333333333333333,600,5\n"
        ),
        (
            "id,x,y,demand,ready,due,service,type\nA,3,4,4,490,540,10,shop\n"
            "W,0,0,,480,720,,Depot\nB,6,8,6,500,600,5,shop\n"
        ),
        "x;y;demand;ready;due;service\n0;0;0;31.03.2026 08:00;31.03.2026 12:00;0\n"
        "3;4;4;2026-03-31T08:10;2026-03-31 09:00:00;10\n6;8;6;3/31/2026 8:20 AM;3/31/2026 10:00;5\n",
    ],
)
def test_times_and_depots_however_they_are_written(load, text):
    assert data(load(text)) == [pytest.approx(node) for node in NODES]


def test_dates_on_several_days_and_thousands_marks(load):
    text = (
        "x,y,demand,ready,due\n0.5,0,0,2026-03-31 22:00,2026-04-01 06:00\n"
        '1,1,"1,250.5",,\n2,2,"2,000",,\n3,3,1 500,,\n'
    )
    instance = load(text, capacity=5000, rounding="exact")
    assert (instance.clock, instance.nodes[0].due) == ("2026-03-31", 1800)
    assert [node.demand for node in instance.nodes] == [0, 1250.5, 2000, 1500]


@pytest.mark.parametrize("separator", [",", " "])
def test_unknown_titles_go_by_position_only_where_no_known_one_is_out_of_place(load, separator):
    def under(header):
        return "\n".join([header, *ROWS, ""]).replace(",", separator)

    assert data(load(under("klant,oost,noord,vraag,vroeg,laat,tijd"))) == NODES
    assert '"vraag" as demand' in load.notices
    with pytest.raises(InputError, match=r'"vraag".*--column'):
        load(under("klant,oost,noord,service,vroeg,laat,vraag"))
    fields = zip(
        ["klant", "oost", "noord", "vraag", "vroeg", "laat", "tijd"], PLAIN.split()[0].split(","), strict=True
    )
    columns = [f"{title}={field}" for title, field in fields]
    assert (data(load(under("klant,oost,noord,vraag,vroeg,laat,tijd"), columns=columns)), load.notices) == (
        NODES,
        "",
    )


def with_column(title, value):
    return "".join(f"{row},{value if k else title}\n" for k, row in enumerate(PLAIN.split()))


def test_a_column_is_passed_over_with_one_notice_unless_it_is_a_label(load):
    assert data(load(with_column("zone", 3))) == NODES and load.notices.count('"zone" is passed over') == 1
    assert data(load(with_column("units", 3))) == NODES and '"units" is passed over' in load.notices
    assert data(load(with_column("Phone", 123))) == NODES and not load.notices


def test_a_column_can_limit_routes(load):
    assert load(with_column("max route time (h)", 2).replace("due", "due (min)")).fleet == [
        VehicleType(capacity=10, max_duration=120)
    ]


def test_each_marked_depot_gets_vehicles(load):
    instance = load("x,y,demand,is_depot\n0,0,,yes\n50,0,,yes\n1,0,2,no\n49,0,2,\n")
    assert [one.start for one in instance.fleet] == [None, 3] and solve(instance).objective == 4


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (with_column("late penalty", 3), {}, "soft time windows"),
        (PLAIN + "Total,9,12,10,990,1140,15\n", {}, "a total of the others"),
        (with_column("skills", "cold"), {}, "pass --fleet"),
        (with_column("type", "pickup"), {}, "pickups"),
        (PLAIN.replace("490", "08:10"), {}, "not a clock time"),
        ("lat,lon,ready,due\n1,1,08:00,09:00\n1,2,08:00,09:00\n", {}, "pass --speed"),
        ("x (km),y (m),demand\n0,0,0\n1,1,1\n", {}, "different units"),
        ("x,y,weight,volume\n0,0,0,0\n1,1,1,1\n", {}, "no capacity is given"),
        ("x,y,ready,due\n0,0,3/4/2026 8:00,4/4/2026 8:00\n", {}, "unclear"),
        (",a,b,c\na,0,1,2\nb,1,0,2\nc,1,2,0\n", {}, "this is a matrix"),
        (NAMED, {"durations": ",Depot,Bakery\nDepot,0,1\nBakery,1,0\n"}, 'stop "Kiosk"'),
        (NAMED, {"durations": "0,1\n1,0\n"}, "needs 3 rows"),
        (PLAIN, {"fleet": "name,capacity,start\nvan,5,Paris\n"}, 'fleet, line 2: "Paris"'),
        (PLAIN, {"fleet": "name,capacity,overtime\nvan,5,3\n"}, 'unknown column "overtime"'),
        ({"type": "CVRP"}, {}, '"CVRP" is not one of'),
        ({"stops": []}, {}, 'with "stops", is no record'),
        ({"vehicles": [{"id": 1}], "jobs": [{"id": 1, "pickup": [1]}]}, {}, "pickups"),
        ({"vehicles": [{"id": 1, "breaks": [{"id": 1}]}], "jobs": []}, {}, "breaks"),
        ({"time_matrix": [[0]], "pickups_deliveries": [[1, 2]]}, {}, "pickups"),
    ],
)
def test_a_refusal_names_the_true_cause(load, text, options, cause):
    with pytest.raises(InputError) as caught:
        load(text, **options)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    "matrix",
    [
        "0,2,5\n1,0,3\n6,4,0\n",
        "Minutes\n0,2,5,\n1,0,3,\n6,4,0,\n",
        ",Kiosk,Other,depot,Bakery\nDepot,3,9,0,1\nOther,9,0,9,9\nBakery,5,9,2,0\nKiosk,0,9,4,6\n",
        (
            "from;to;time (s)\nDepot;Bakery;60\nBakery;Depot;120\nDepot;Kiosk;180\n"
            "Kiosk;Depot;240\nBakery;Kiosk;300\nKiosk;Bakery;360\n"
        ),
        {"code": "Ok", "durations": [[0, 120, 300], [60, 0, 180], [360, 240, 0]]},
    ],
)
def test_a_matrix_follows_its_labels_or_the_order_of_the_file(load, matrix):
    instance = load(NAMED, durations=matrix)
    assert [node.label for node in instance.nodes] == ["Depot", "Bakery", "Kiosk"]
    assert instance.distances == [[0, 1, 3], [2, 0, 5], [4, 6, 0]]


def test_a_fleet_matches_loads_by_kind_and_stops_by_skill(load):
    stops = (
        "name,x,y,volume (l),weight (kg),skills,from,to\nHub,0,0,,,,07:00,18:00\n"
        "A,1,1,500,40,Cold,,\nB,2,2,100,9,,,\n"
    )
    fleet = (
        "type,count,capacity (t),capacity (m3),skills,start,depot\n"
        "van,2,1.5,8,,08:30,Hub\nreefer,1,3,20,cold;lift,,Hub\n"
    )
    assert load(stops, fleet=fleet).fleet == [
        VehicleType(name="van", count=2, capacity=[8000, 1500], ready=510, start=0, serves=[2]),
        VehicleType(name="reefer", count=1, capacity=[20000, 3000], start=0),
    ]
    assert load(PLAIN, fleet=[{"capacity": 9, "fixedCost": 2.0, "count": 2.0}]).fleet == [
        VehicleType(capacity=9, fixed_cost=2, count=2)
    ]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def test_a_workbook_holds_stops_fleet_and_matrix(load):
    stops = [
        ["Tuesday"],
        [],
        ["Name", "Demand", "From", "To"],
        ["Depot", None, time(8), time(12)],
        ["A", 1.125, time(8, 10), time(9)],
    ]
    book = workbook(
        Vehicles=[["count", "capacity"], [1, 7]],
        Stops=stops,
        Distances=[[None, "A", "Depot"], ["A", 0, 3], ["Depot", 4, 0]],
    )
    instance = load(book, capacity=None, speed=1)
    assert (instance.name, instance.fleet, instance.distances) == (
        "Tuesday",
        [VehicleType(count=1, capacity=7)],
        [[0, 4], [3, 0]],
    )
    assert data(instance)[1] == (None, None, 1.125, 490, 540, 0)
    dated = load(workbook(a=[["x", "y", "due"], [0, 0, datetime(2026, 3, 31, 9, 30)]]))
    assert (dated.clock, dated.nodes[0].due) == ("2026-03-31", 570)
    with pytest.raises(InputError, match="formulas without values"):
        load(workbook(a=[["x", "y", "due"], [0, 0, "=1+1"]]))


def test_rounding_fits_the_data_unless_it_is_named(load):
    degrees = "id,x,y\n0,4.901,52.372\n1,4.935,52.365\n2,4.883,52.378\n"
    assert load(degrees).rounding == "exact" and "look like degrees" in load.notices
    assert load(degrees, rounding="dimacs").rounding == "dimacs" and not load.notices
    assert load("id,x,y\n0,0,0\n1,.35,.27\n").rounding == "exact" and "degrees" not in load.notices
    assert load("id,x,y\n0,0,0\n1,30.55,20.25\n").rounding == "dimacs" and not load.notices
    vrplib = (
        "DIMENSION: 2\nNB_DEPOTS: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        "1 0 0\n2 1 1\nDEMAND_SECTION\n1 0\n2 1\nEOF\n"
    )
    assert load(vrplib).rounding == "round"
    load(PLAIN.replace("4,4,", "4,0.33333333,"))
    assert "loads have more decimals" in load.notices


def test_json_with_near_misses(load):
    nodes = [
        {"id": "W", "x": 0, "y": 0, "time_window": [480, 720]},
        {
            "id": "A",
            "x": 3,
            "y": 4,
            "demand": 4,
            "ready_time": 490,
            "dueTime": 540,
            "serviceTime": 10,
            "zone": 1,
        },
        {"id": "B", "x": 6, "y": 8, "demand": 6, "ready": 500, "due": float("inf"), "service": 5, "zone": 1},
    ]
    instance = load({"type": "instance", "name": "Infinity", "num_vehicles": 2.0, "nodes": nodes})
    assert data(instance) == [*NODES[:2], (6, 8, 6, 500, None, 5)]
    assert (instance.name, instance.vehicles, instance.nodes[1].label) == ("Infinity", 2, "A")
    assert load.notices.count("passed over") == 1


TIMES = [[0, 9, 30], [8, 0, 7], [20, 6, 0]]


def test_vroom_costs_the_travel_time(load):
    jobs = [
        {"id": 7, "location_index": 0, "delivery": [2], "skills": [1]},
        {"id": 0, "location_index": 2, "delivery": [2]},
    ]
    vehicles = [
        {"id": 1, "start_index": 1, "capacity": [2], "skills": [1], "costs": {"fixed": 100}},
        {"id": 2, "start_index": 1, "end_index": 1, "capacity": [9], "costs": {"per_hour": 7200}},
    ]
    solution = solve(
        load({"jobs": jobs, "vehicles": vehicles, "matrices": {"car": {"durations": TIMES}}}, capacity=None)
    )
    assert solution.objective == 100 + 8 + 2 * (7 + 6)


def test_or_tools_bounds_only_the_start_by_the_depots_window(load):
    model = {"time_matrix": TIMES, "time_windows": [[0, 50], [0, 5], [0, 8]], "depot": 1, "num_vehicles": 1}
    solution = solve(load(model, capacity=None))
    assert (solution.objective, solution.instance.nodes[0].id) == (7 + 20 + 9, 1)


def test_the_tsptw_forms_have_one_vehicle(load):
    matrix = load("# a comment\n3\n0 9 30\n8 0 7\n20 6 0\n0 99\n0 50\n0 40\n", capacity=None)
    assert (matrix.distances, matrix.vehicles, matrix.nodes[2].due) == (TIMES, 1, 40)
    dumas = load(
        "!! two\n1 0.00 0.00 0.00 0.00 99.00 0.00\n2 3.00 4.00 0.00 0.00 9.00 0.00\n999 0.00 0 0 0 0 0\n",
        capacity=None,
    )
    assert (dumas.name, len(dumas.nodes), dumas.vehicles) == ("two", 2, 1)


@pytest.mark.parametrize(
    "text",
    [
        "Route 1: 0 -> 2 -> 1 -> 0\nRoute 2: 3\nVehicles: 2\nTotal distance = 12.5 km\nTime: 3\n",
        "0 → 2 → 1 → 0\n0 → 3 → 0\nCoût total : 12,5\n",
        "Route 1: 2 1\nDistance: 10\nRoute 2: 3\nDistance: 2.5\n",
        "Objective: 12.5\nRoute for vehicle 0:\n0 Time(0,0) -> 2 Time(2,4) -> 1 Time(7,7) -> 0 Time(9,9)\n"
        "Time of the route: 9min\nRoute for vehicle 1:\n 0 Load(0) ->  3 Load(4) ->  0 Load(4)\n"
        "Distance of the route: 3m\nTotal time of all routes: 82min\n",
    ],
)
def test_routes_and_their_claimed_cost(load, text):
    solution = load(text)
    assert (solution.routes, solution.objective) == ([[2, 1], [3]], 12.5)


def test_messages_use_the_files_names_and_clock(load):
    late = load(NAMED.replace("08:10,09:00", "08:00,08:05"), durations="0,7,7\n7,0,7\n7,7,0\n")
    assert (
        "customer Bakery before 08:07, but its window closes at 08:05"
        in solve(late, Settings(heuristic=False)).explanation
    )
    from_one = load("id,x,y,demand\n1,0,0,0\n2,3,4,4\n3,6,8,6\n")
    verdict = check(from_one, [[2, 3]])
    assert "no route serves customer id 2" in [found.message for found in verdict.violations]
    assert "pass, at 20.0, when read as the file's ids" in verdict.explanation


def test_notices_go_to_standard_error_and_change_no_exit_code():
    done = run("bce-parse", "--capacity", 9, stdin=with_column("zone", 3))
    assert (done.returncode, done.stderr.count("\n"), done.stdout.count(b"\n")) == (0, 1, 1)


def test_rules_name_stops_as_their_table_does(load):
    stops = "name,x,y,ready,due\nDepot,0,0,08:00,12:00\nOld Mill,1,1,08:10,09:00\nKiosk,2,2,08:20,10:00\n"
    table = "kind,customers,first,second,least (h),most,at once\n"
    table += "Docks,Old Mill; kiosk,,,,,1\ngap,,Kiosk,Old Mill,-0.5,1:00,\n"
    expected = [
        Rule(kind="docks", customers=[1, 2], at_once=1),
        Rule(kind="gap", first=2, second=1, least=-30, most=60),
    ]
    instance = load(stops, rules=table)
    assert (instance.version, instance.rules) == (2, expected)
    assert load(stops, rules=msgspec.to_builtins(expected)).rules == expected
    assert (
        load(stops.replace("Kiosk", "Café"), rules=re.sub("[Kk]iosk", "Cafe\u0301", table)).rules == expected
    )
    assert load(stops, rules=table, customers=1).rules == [Rule(kind="docks", customers=[1], at_once=1)]
    with pytest.raises(InputError, match=r'line 2: rules\[0\] names "Depot"'):
        load(stops, rules=table.replace("kiosk", "Depot"))
