"""From a nogood to cuts: recognise a subtour or an infeasible path, and strengthen it (Section 4)."""

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cuts.cut import Inequality
from bcetools.core.cuts.general import plain_cut
from bcetools.core.cuts.path import infeasible_part, path_cuts
from bcetools.core.cuts.subtour import subtour_cuts
from bcetools.core.network import Network
from bcetools.core.packed import Marks, filled


def classify(network: Network, nogood: ArcNogood) -> tuple[str, vec[i64]]:
    """The nogood's kind, and for a subtour or a path its arcs in order.

    The shape alone is not trusted: a path counts only if its own times or loads rule it out, and a cycle
    only if it misses the depot.
    """
    onward = filled(network.size, -1)
    driven = vec[i64]([arc for arc in nogood.used if not network.is_loop(arc)])
    for arc in driven:
        onward[network.tail[arc]] = arc
    visited = Marks(network.size)
    shortest = vec[i64]()
    for first in driven:
        origin = network.tail[first]
        visited.clear()
        visited.add(origin)
        path = vec[i64]()
        arc = first
        while arc >= 0:
            head = network.head[arc]
            if head > 0 and head == origin:
                return "subtour", append(path, arc)
            if head > 0 and visited.has(head):
                break
            visited.add(head)
            path = append(path, arc)
            arc = onward[head] if head > 0 else -1
        part = infeasible_part(network, path)
        if len(part) > 0 and (len(shortest) == 0 or len(part) < len(shortest)):
            shortest = part
    return ("path" if len(shortest) > 0 else "general"), shortest


def cuts_from(network: Network, nogood: ArcNogood, strengthen: bool) -> list[Inequality]:
    kind, arcs = classify(network, nogood)
    if not strengthen or kind == "general":
        return [plain_cut(kind, nogood)]
    return subtour_cuts(network, arcs) if kind == "subtour" else path_cuts(network, arcs)
