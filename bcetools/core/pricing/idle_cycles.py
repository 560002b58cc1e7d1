"""Cycles that take no time, which labelling cannot leave by itself."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.packed import Marks
from bcetools.core.pricing.graph import steps_of
from bcetools.core.pricing.neighbourhoods import MAX_SIZE


def idle_groups(model: Model) -> list[list[int]]:
    """Groups of customers such that every cycle that takes no time lies within one."""
    network, steps = model.network, steps_of(model)
    enters, leaves = Marks(network.size), Marks(network.size)
    idle = vec[i64](
        [arc for arc in range(network.arcs) if steps[arc] == 0 and network.tail[arc] * network.head[arc] > 0]
    )
    for arc in idle:
        leaves.add(network.tail[arc])
        enters.add(network.head[arc])
    groups: list[list[int]] = [[node] for node in range(int(network.size))]
    for arc in idle:
        one, other = groups[network.tail[arc]], groups[network.head[arc]]
        if one is not other and enters.has(network.tail[arc]) and leaves.has(network.head[arc]):
            one += other
            for node in other:
                groups[node] = one
    return [group for node, group in enumerate(groups) if len(group) > 1 and group[0] == node]


def can_price(model: Model) -> bool:
    """Only the ng-sets stop a path from going round a cycle of zero time for ever, so they must hold it."""
    return all(len(group) <= MAX_SIZE // 2 for group in idle_groups(model))
