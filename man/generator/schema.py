"""The records, as msgspec has them."""

import json

import msgspec
from msgspec import inspect

from bcetools import records

_NAMES: dict[type, str] = {
    inspect.BoolType: "boolean",
    inspect.DictType: "object",
    inspect.FloatType: "number",
    inspect.IntType: "integer",
    inspect.NoneType: "null",
    inspect.StrType: "string",
}


def structs() -> list[inspect.StructType]:
    """In the order of their definitions."""
    kinds = [kind for kind in vars(records).values() if isinstance(kind, msgspec.StructMeta)]
    return [info for info in inspect.multi_type_info(kinds) if isinstance(info, inspect.StructType)]


def type_name(kind: inspect.Type) -> str:
    match kind:
        case inspect.UnionType(types=types):
            names = [type_name(member) for member in types]
            return " or ".join(name for name in names if name != "integer" or "number" not in names)
        case inspect.ListType(item_type=item):
            return f"[{type_name(item)}, ...]"
        case inspect.TupleType(item_types=items):
            return f"[{', '.join(map(type_name, items))}]"
        case inspect.LiteralType(values=values):
            return " or ".join(map(json.dumps, values))
        case inspect.StructType(cls=struct):
            return struct.__name__.lower()
    return _NAMES[type(kind)]


def json_schema(descriptions: dict[str, dict[str, str]]) -> str:
    schema = msgspec.json.schema(records.Record)
    for name, definition in schema["$defs"].items():
        definition["description"] = " ".join(definition["description"].split())
        for field, text in descriptions[name].items():
            definition["properties"][field]["description"] = text
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A bcetools record"}
    return json.dumps(head | schema, indent=2) + "\n"
