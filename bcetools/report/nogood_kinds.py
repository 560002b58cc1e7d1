"""The kind of a nogood record, as the solver would tell it."""

from collections.abc import Callable

from bcetools.core.conversion import numbered
from bcetools.core.cuts.nogood import classify
from bcetools.core.network import Network
from bcetools.problem.scaled import scaled
from bcetools.records import Assignment, Instance, Nogood


def classifier(instance: Instance) -> Callable[[Nogood], str]:
    network = Network(scaled(instance))

    def kind(nogood: Nogood) -> str:
        if not all(0 <= node < network.size for arc in nogood.used for node in arc):
            return "unclassified"
        if any(network.arc(*arc) < 0 for arc in nogood.used):
            return "path"  # of one arc, which no route can take
        return classify(network, numbered(network, Assignment(used=nogood.used)))[0]

    return kind
