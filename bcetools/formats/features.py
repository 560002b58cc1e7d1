"""Features of other routing problems, recognised in the names of columns, keywords and elements."""

import re
import unicodedata

MAX_NAME = 500

SEVERAL_DEPOTS = "several depots"
PICKUPS = "pickups and deliveries"
SOFT_WINDOWS = "soft time windows"
MIXED_FLEET = "a mixed fleet"
SEVERAL_WINDOWS = "several time windows for one customer"
PERIODS = "visits over several days"
ROUTE_LIMIT = "a limit on a route's length or duration"
GEOGRAPHIC = "geographic coordinates"
SITES = "customers that only some vehicles may serve"
OPTIONAL = "optional customers"
OPEN = "routes that do not return to the depot"
LOADS = "loads with several dimensions"
# The solver has these, though not every format is read with them.
IN_RECORDS = {SEVERAL_DEPOTS, MIXED_FLEET, ROUTE_LIMIT, GEOGRAPHIC, SITES, OPTIONAL, OPEN, LOADS}

_PATTERNS = {
    "^soft|soft(tw|time|window|due|start|end)|lateness|tardiness|earliness|(late|early|delay)(penalty|cost)|"
    "penalty(per|late|early)|retraso|atraso|retard|verspa?e?tung": SOFT_WINDOWS,
    "recogida|coleta|ramassage|abholung|pickup|backhaul|linehaul|pdp|vrpb|vrpspd|vrpmpd": PICKUPS,
    "release(?!d)": "release times",
    "reload": "several trips for one vehicle",
    "mdvrp|depots|vehicles?depot|depot(id|no|index)": SEVERAL_DEPOTS,
    "h(f|c)?vrp|vehicle(type|kinds)|capacit(ies|ysection)|(fix(ed)?|unitdistance)cost|costx": MIXED_FLEET,
    "max(imum)?(route|travel)?(duration|distance|length)|^distance$|^dc?vrp": ROUTE_LIMIT,
    "mutuallyexclusive": "groups of which one customer is served",
    "prize|profit|optional": OPTIONAL,
    "skill|allowedclients|compatib": SITES,
    "priorit|preced|predecessor|successor": "priorities or precedences among customers",
    "^pvrp|period|frequency": PERIODS,
    "^breaks?|lunch|^pausa|^pause": "breaks",
    "^ovrp": OPEN,
    "^(ready|due|tw|window|timewindow|earliest|latest|open|close|from|until|start|end).*2": SEVERAL_WINDOWS,
    "^(lat|lon|lng|long|latitude|longitude|geo|geom)$": GEOGRAPHIC,
    "^(c?z|zcoord)$|3d$|threed": "a third coordinate",
    "^(volume|demand2|dimensions)$": LOADS,
    "uncertain|stochastic": "uncertain data",
}


def squeezed(name: str) -> str:
    """A name in lower case, without spaces, punctuation or a unit in brackets."""
    return re.sub(r"[(\[][^(\[]*[)\]]|[\W_]", "", unaccented(name[:MAX_NAME]))


def unaccented(text: str) -> str:
    """And in lower case."""
    if text.isascii():
        return text.lower()
    return "".join(
        char for char in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(char)
    )


def is_one_depot(name: str, value: str) -> bool:
    """A setting that says only what goes without saying."""
    return value.strip() == "1" and squeezed(name).endswith("depots")


def feature_named(name: str) -> str | None:
    key = squeezed(name)
    return next((feature for pattern, feature in _PATTERNS.items() if re.search(pattern, key)), None)
