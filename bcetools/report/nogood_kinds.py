"""The kind of a nogood record, as the solver would tell it."""

from collections.abc import Callable

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.cp.analysis import ArcNogood
from bcetools.cuts.nogood import classify
from bcetools.network import Network
from bcetools.problem import scaled
from bcetools.records import Instance, Nogood


def classifier(instance: Instance) -> Callable[[Nogood], str]:
    network = Network(scaled(instance))

    def kind(nogood: Nogood) -> str:
        if not all(0 <= node < network.size for arc in nogood.used for node in arc):
            return "unclassified"
        used = [network.arc(tail, head) for tail, head in nogood.used]
        if min(used, default=0) < 0:
            return "path"  # of one arc, which no route can take
        return classify(network, ArcNogood(vec[i64](used), vec[i64]()))[0]

    return kind
