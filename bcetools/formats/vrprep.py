"""VRP-REP's XML."""

from dataclasses import dataclass, field
from xml.parsers import expat

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import (
    MIXED_FLEET,
    PICKUPS,
    ROUTE_LIMIT,
    SEVERAL_DEPOTS,
    SEVERAL_WINDOWS,
    feature_named,
)
from bcetools.formats.numbers import integer, number
from bcetools.formats.ranges import MAX_CUSTOMERS, limit_customers
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import printable, quoted
from bcetools.records import Node, Number

MAX_ELEMENTS = 50 * MAX_CUSTOMERS

# The children that each element may have. Whatever stands in <info> is a remark.
_CHILDREN = {
    "": {"instance"},
    "instance": {"info", "network", "fleet", "requests"},
    "network": {"nodes", "euclidean", "decimals"},
    "nodes": {"node"},
    "node": {"cx", "cy"},
    "fleet": {"vehicle_profile"},
    "vehicle_profile": {"departure_node", "arrival_node", "capacity", "max_travel_time"},
    "requests": {"request"},
    "request": {"tw", "quantity", "service_time"},
    "tw": {"start", "end"},
}
_FEATURES = {
    "links": "a network of links",
    "manhattan": "Manhattan distances",
    "ceil": "a rounding rule in VRP-REP files, where --rounding sets it",
    "floor": "a rounding rule in VRP-REP files, where --rounding sets it",
}
_REPEATS = {
    "vehicle_profile": MIXED_FLEET,
    "departure_node": SEVERAL_DEPOTS,
    "arrival_node": SEVERAL_DEPOTS,
    "tw": SEVERAL_WINDOWS,
}


@dataclass
class Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def find(self, tag: str) -> "Element | None":
        found = [child for child in self.children if child.tag == tag]
        if len(found) > 1 and tag in _REPEATS:
            raise unmodelled(_REPEATS[tag], f"a second <{tag}>", found[1].line)
        if len(found) > 1:
            raise Fault(f"<{tag}> is repeated", found[1].line)
        return found[0] if found else None

    def need(self, tag: str) -> "Element":
        child = self.find(tag)
        if child is None:
            raise Fault(f"<{self.tag}> has no <{tag}>", self.line)
        return child

    def value(self, what: str) -> Number:
        return number(self.text, what, self.line)

    def whole(self, attribute: str) -> int:
        return integer(self.attributes.get(attribute, "").strip(), f"<{self.tag}>'s {attribute}", self.line)


def parse(text: str) -> Draft:
    """The horizon, `max_travel_time`, is the depot's due time. `decimals` is ignored: see docs/formats.md."""
    root = _tree(text).need("instance")
    info = root.find("info")
    name = info and info.find("name")
    draft = Draft(name=printable(name.text) if name else "")
    places = _places(root.need("network").need("nodes"))
    profile = root.need("fleet").need("vehicle_profile")
    depot = _depot(profile, places)
    requests = _requests(root.need("requests"), places)
    for label in [depot, *(label for label in places if label != depot)]:
        if label != depot and label not in requests:
            raise Fault(f"node {label} has no request", places[label].line)
        _add_node(draft, places[label], requests.get(label))
    _read_fleet(draft, profile)
    return draft


def _tree(text: str) -> Element:
    parser = expat.ParserCreate()
    path = [Element("", 1, {})]
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        element = Element(name.rpartition(":")[2], parser.CurrentLineNumber + skipped, attributes)
        if count > MAX_ELEMENTS:
            raise Fault(f"there are more than {MAX_ELEMENTS:,} elements", element.line)
        if len(path) < 3 or path[2].tag != "info":
            _check_child(path[-1], element)
        path[-1].children.append(element)
        path.append(element)

    def refuse_entity(*_: object) -> None:
        raise Fault("XML entity declarations are refused", parser.CurrentLineNumber + skipped)

    def refuse_reference(*_: object) -> None:
        raise Fault("an XML entity from outside the file is refused", parser.CurrentLineNumber + skipped)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda data: path[-1].pieces.append(data)
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_reference
    first = text.index("<")
    skipped = text.count("\n", 0, first)
    try:
        parser.Parse(text[first:], True)
    except expat.ExpatError as error:
        hint = "; the file looks cut short" if error.lineno + skipped >= text.rstrip().count("\n") + 1 else ""
        raise Fault(f"broken XML: {expat.ErrorString(error.code)}{hint}", error.lineno + skipped) from None
    return path[0]


def _check_child(parent: Element, child: Element) -> None:
    if child.tag in _CHILDREN.get(parent.tag, ()):
        return
    if not parent.tag:
        raise Fault(f"this XML starts with {quoted(child.tag)}, not with VRP-REP's <instance>", child.line)
    if feature := _FEATURES.get(child.tag) or feature_named(child.tag):
        raise unmodelled(feature, f"element {quoted(child.tag)}", child.line)
    raise Fault(f"unknown element {quoted(child.tag)}; remove it if it constrains nothing", child.line)


def _places(nodes: Element) -> dict[int, Element]:
    places: dict[int, Element] = {}
    for node in nodes.children:
        limit_customers(len(places), node.line)
        if places.setdefault(node.whole("id"), node) is not node:
            raise Fault(f"node {node.whole('id')} is repeated", node.line)
    return places


def _depot(profile: Element, places: dict[int, Element]) -> int:
    """The node where routes start and end, or else the node of type 0."""
    ends = [end for tag in ("departure_node", "arrival_node") if (end := profile.find(tag))]
    named = [(integer(end.text, f"<{end.tag}>", end.line), end.line) for end in ends]
    typed = [(label, node.line) for label, node in places.items() if node.attributes.get("type") == "0"]
    candidates = named or typed
    if not candidates:
        raise Fault("<vehicle_profile> has no <departure_node>", profile.line)
    depot = candidates[0][0]
    for label, line in candidates + (typed if len(typed) < len(places) else []):
        if label not in places:
            raise Fault(f"the depot, {label}, is not a node", line)
        if label != depot:
            raise unmodelled(SEVERAL_DEPOTS, f"nodes {depot} and {label}", line)
    return depot


def _requests(requests: Element, places: dict[int, Element]) -> dict[int, Element]:
    found: dict[int, Element] = {}
    for request in requests.children:
        label = request.whole("node")
        if label not in places:
            raise Fault(f"the request is for node {label}, which does not exist", request.line)
        if found.setdefault(label, request) is not request:
            raise unmodelled("several requests at one node", f"node {label}", request.line)
    if len({request.attributes.get("type") for request in found.values()}) > 1:
        raise unmodelled(PICKUPS, "requests of several types", requests.line)
    return found


def _add_node(draft: Draft, place: Element, request: Element | None) -> None:
    cells: dict[str, Element | None] = {"x": place.need("cx"), "y": place.need("cy")}
    if request is not None:
        cells.update(demand=request.find("quantity"), service=request.find("service_time"))
        if window := request.find("tw"):
            cells.update(ready=window.find("start"), due=window.find("end"))
    node = Node(id=place.whole("id"))
    draft.add(node, place.line)
    for name, cell in cells.items():
        if cell is not None:
            setattr(node, name, cell.value(FIELD_NAMES[name]))
            draft.lines[-1][name] = cell.line


def _read_fleet(draft: Draft, profile: Element) -> None:
    if "number" in profile.attributes:
        draft.set_fleet("vehicles", profile.whole("number"), profile.line)
    if capacity := profile.find("capacity"):
        draft.set_fleet("capacity", capacity.value("capacity"), capacity.line)
    if limit := profile.find("max_travel_time"):
        depot, horizon = draft.nodes[0], limit.value("max_travel_time")
        if depot.due is None:
            depot.due, draft.lines[0]["due"] = horizon, limit.line
        elif horizon < depot.due - depot.ready:
            raise unmodelled(ROUTE_LIMIT, "max_travel_time within the depot's window", limit.line)
