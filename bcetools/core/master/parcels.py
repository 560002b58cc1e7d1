"""Pickles what a worker sends back. Compiled classes and their vectors cannot pickle themselves."""

import io
import pickle
from typing import Any

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.master.proof import PriceStep, ProofNode
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.master.rows import Row
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.vehicles import Route

_NONE = vec[i64]()
# By class: arguments for a blank one, and the attributes that make it a copy. A proof needs little of a row.
_BLANKS: dict[type, tuple[tuple[object, ...], str]] = {
    RankOneCut: ((_NONE, _NONE, _NONE), "members weights memory most key opening is_rule"),
    Row: ((_NONE, _NONE, 0, 0), "kind members multiples"),
    PriceStep: (
        (0, 0, 0, _NONE, []),
        "bound unit floor duals rows reduces enumerates neighbours main side extras turns",
    ),
    ProofNode: ((), "steps bound literal counted children"),
    WarmStart: ((), "removed alive pool cuts routes duals eliminate_at enumerate_at"),
}


def _vector(array: Any) -> object:
    return vec[float](array) if array.dtype == np.float64 else vec[i64](array)


def _copy(kind: type, values: list[object]) -> object:
    arguments, names = _BLANKS[kind]
    copy = kind(*arguments)
    for name, value in zip(names.split(), values, strict=True):
        setattr(copy, name, value)
    return copy


class _Packer(pickle.Pickler):
    numbers: dict[int, int]

    def persistent_id(self, thing: object) -> int | None:
        return self.numbers.get(id(thing))

    def reducer_override(self, thing: Any) -> Any:
        if type(thing) in (type(_NONE), type(vec[float]())):
            return _vector, (np.array(thing, dtype=np.int64 if type(thing) is type(_NONE) else np.float64),)
        if isinstance(thing, RoutePool):
            return thing.recipe()
        if isinstance(thing, Route):
            return Route, (thing.arcs, thing.kind, thing.cost)
        if isinstance(thing, RankOneRow):
            return RankOneRow, (thing.cut,)
        if type(thing) in _BLANKS:
            return _copy, (type(thing), [getattr(thing, name) for name in _BLANKS[type(thing)][1].split()])
        return NotImplemented


class _Unpacker(pickle.Unpickler):
    shared: list[object]

    def persistent_load(self, number: int) -> object:
        return self.shared[number]


def packed_up(content: object, shared: list[object]) -> bytes:
    """The `shared` objects were there before the fork, so they go by their position."""
    packer = _Packer(file := io.BytesIO())
    packer.numbers = {id(thing): number for number, thing in enumerate(shared)}
    packer.dump(content)
    return file.getvalue()


def unpacked(parcel: bytes, shared: list[object]) -> Any:
    unpacker = _Unpacker(io.BytesIO(parcel))
    unpacker.shared = shared
    return unpacker.load()
