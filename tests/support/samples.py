"""One small instance, written in every format."""

# id, x, y, demand, ready, due, service
ROWS = [
    (0, 10, 10, 0, 0, 500, 0),
    (1, 13, 14, 5, 20, 80, 15),
    (2, -2.5, 10, 7, 0, 120.25, 15),
    (3, 30, 1, 9, 40, 200, 15),
    (4, 22, 31, 4, 60, 90, 15),
]

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  3         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

 0   10    10   0    0   500      0
 1   13    14   5   20    80     15
 2   -2.5  10   7    0   120.25  15
 3   30     1   9   40   200     15
 4   22    31   4   60    90     15
"""

CSV = """id,x,y,demand,ready,due,service,capacity,vehicles
0,10,10,0,0,500,0,20,3
1,13,14,5,20,80,15,,
2,-2.5,10,7,0,120.25,15,,
3,30,1,9,40,200,15,,
4,22,31,4,60,90,15,,
"""

CORDEAU = """4 3 4 1
0 20
0 10 10 0 0 0 0 0 500
1 13 14 15 5 1 1 1 20 80
2 -2.5 10 15 7 1 1 1 0 120.25
3 30 1 15 9 1 1 1 40 200
4 22 31 15 4 1 1 1 60 90
"""

VRPLIB = """NAME : tiny
TYPE : CVRPTW
DIMENSION : 5
VEHICLES : 3
CAPACITY : 20
SERVICE_TIME : 15
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 10 10
2 13 14
3 -2.5 10
4 30 1
5 22 31
DEMAND_SECTION
1 0
2 5
3 7
4 9
5 4
TIME_WINDOW_SECTION
1 0 500
2 20 80
3 0 120.25
4 40 200
5 60 90
DEPOT_SECTION
1
-1
EOF
"""

MATRIX = """NAME : matrix
DIMENSION : 3
CAPACITY : 9
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2.5
3 0 0
5 6 0
DEMAND_SECTION
1 0
2 0
3 4
SERVICE_TIME_SECTION
1 2
2 3
3 4
DEPOT_SECTION
1
-1
EOF
"""

_NODES = "".join(
    f'<node id="{k}" type="{min(k, 1)}"><cx>{x}</cx><cy>{y}</cy></node>\n' for k, x, y, *_ in ROWS
)
_REQUESTS = "".join(
    f'<request id="{k}" node="{k}"><tw><start>{ready}</start><end>{due}</end></tw>'
    f"<quantity>{demand}</quantity><service_time>{service}</service_time></request>\n"
    for k, _, _, demand, ready, due, service in ROWS[1:]
)
VRPREP = f"""<?xml version="1.0" encoding="UTF-8"?>
<instance><info><name>tiny</name></info>
<network><nodes>
{_NODES}</nodes><euclidean/></network>
<fleet><vehicle_profile type="0" number="3">
<departure_node>0</departure_node><arrival_node>0</arrival_node>
<capacity>20</capacity><max_travel_time>500</max_travel_time>
</vehicle_profile></fleet>
<requests>
{_REQUESTS}</requests></instance>
"""

ROUTES = "Route #1: 1 4\nRoute #2: 2 3\nCost 110.5\n"

INSTANCES = {"solomon": SOLOMON, "csv": CSV, "cordeau": CORDEAU, "vrplib": VRPLIB, "vrprep": VRPREP}


def values(instance):
    """Each node's data, without its id."""
    return [(n.x, n.y, n.demand, n.ready, n.due, n.service) for n in instance.nodes]


def saved(folder, content):
    """The path of a new file named `input`, which says nothing about its format."""
    path = folder / "input"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)
