"""Which records of the input are instances to solve."""

from collections.abc import Iterable, Iterator

from bcetools.records import Instance, Record, Solution


def instances_in(records: Iterable[Record]) -> Iterator[Instance]:
    """A solution stands for its instance, unless that came just before it, as it does under --emit."""
    announced = None
    for record in records:
        if isinstance(record, Instance):
            yield (announced := record)
        elif isinstance(record, Solution) and record.instance is not None:
            if record.instance != announced:
                yield record.instance
            announced = None
