"""Start times under difference constraints, with the constraints that are to blame when there are none."""

from collections import deque
from dataclasses import dataclass, field

Blame = frozenset["Link"]


@dataclass(frozen=True)
class Link:
    """start[head] >= start[tail] + lag, where node 0 is the zero of the clock.

    `source` is the route or the rule that it comes from. One that follows from others has them as `grounds`.
    """

    tail: int
    head: int
    lag: int
    kind: str
    source: int = -1
    grounds: Blame | None = field(default=None, compare=False)

    def blame(self) -> Blame:
        return frozenset([self]) if self.grounds is None else self.grounds


class _Longest:
    """The longest paths from node 0 along the links, or against them."""

    def __init__(self, size: int, backward: bool) -> None:
        self.length: list[int | None] = [0] + [None] * (size - 1)
        self.last: list[Link | None] = [None] * size
        self.onward: list[list[Link]] = [[] for _ in range(size)]
        self._backward = backward

    def ends(self, link: Link) -> tuple[int, int]:
        return (link.head, link.tail) if self._backward else (link.tail, link.head)

    def follow(self, new: Link) -> Blame | None:
        """A cycle that gains time must pass the new link, as there was none before."""
        length, origin, waiting = self.length, self.ends(new)[0], deque([new])
        while waiting:
            link = waiting.popleft()
            tail, head = self.ends(link)
            start, known = length[tail], length[head]
            if start is not None and (known is None or start + link.lag > known):
                if head in (0, origin):
                    return link.blame() | self.path(tail, head)
                length[head], self.last[head] = start + link.lag, link
                waiting += self.onward[head]
        return None

    def path(self, node: int, first: int = 0) -> Blame:
        """After a failure the last links may form a cycle, which then gains time by itself."""
        links: set[Link] = set()
        seen = {first}
        while node not in seen and (link := self.last[node]) is not None:
            seen.add(node)
            links |= link.blame()
            node = self.ends(link)[0]
        return frozenset(links)


State = tuple[int, list[tuple[list[int | None], list[Link | None]]]]


class Times:
    """The earliest and latest starts that the links allow. A customer's window must be its first links."""

    def __init__(self, size: int) -> None:
        self._ways = _Longest(size, False), _Longest(size, True)
        self._links: list[Link] = []

    def earliest(self, customer: int) -> int:
        return self._ways[0].length[customer] or 0

    def latest(self, customer: int) -> int:
        return -(self._ways[1].length[customer] or 0)

    def window_blame(self, customer: int) -> Blame:
        return self._ways[0].path(customer) | self._ways[1].path(customer)

    def add(self, link: Link) -> Blame | None:
        """The links that cannot hold together, if there are now any. Then only `restore` may follow."""
        self._links.append(link)
        for way in self._ways:
            way.onward[way.ends(link)[0]].append(link)
        return self._ways[0].follow(link) or self._ways[1].follow(link)

    def save(self) -> State:
        return len(self._links), [(way.length[:], way.last[:]) for way in self._ways]

    def restore(self, state: State) -> None:
        while len(self._links) > state[0]:
            link = self._links.pop()
            for way in self._ways:
                way.onward[way.ends(link)[0]].pop()
        for way, (length, last) in zip(self._ways, state[1], strict=True):
            way.length, way.last = length[:], last[:]
