"""Random subset-row cuts, and their coefficients by the definition."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import HALF, THIRD, TWO_THIRDS, WHOLE, RankOneCut


def random_subset(dice, network):
    members = dice.sample(range(1, network.size), min(dice.choice([1, 3, 3, 4, 5]), network.size - 1))
    choices = dice.choice([[HALF], [THIRD, TWO_THIRDS]])
    share = dice.choice([0, 0.4, 0.8])  # no memory at all means that nothing is forgotten
    memory = [arc for arc in range(network.arcs) if dice.random() < share]
    return RankOneCut(vec[i64](members), vec[i64]([dice.choice(choices) for _ in members]), vec[i64](memory))


class Definition:
    """The weight of each stretch of a route between arcs that forget, rounded down."""

    def __init__(self, network, subset):
        weights = dict(zip(subset.members, subset.weights, strict=True))
        self._weights = [weights.get(head, 0) for head in network.head]
        self._memory = set(subset.memory) or set(range(network.arcs))

    def coefficient(self, arcs):
        stretches = [0]
        for arc in arcs:
            if arc not in self._memory:
                stretches.append(0)
            stretches[-1] += self._weights[arc]
        return sum(weight // WHOLE for weight in stretches)
