"""Short names for choices of settings."""

from typing import Any

from bcetools.settings import Settings, recorded

_DEFAULTS = recorded(Settings())
_BARE = ("solver", "preset", "master", "branching")


def chosen_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """What differs from the defaults, spelt one way."""
    chosen = {}
    for key in dict.fromkeys([*_BARE, *_DEFAULTS, *settings]):
        value = settings.get(key)
        if value is None or value == _DEFAULTS.get(key):
            continue
        if isinstance(value, list):
            value = sorted(set(map(str, value)))
        chosen[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return chosen


def describe(chosen: dict[str, Any]) -> str:
    return " ".join(_word(key, value) for key, value in chosen.items()) or "default"


def shared(choices: list[dict[str, Any]]) -> dict[str, Any]:
    """The settings that all the choices have."""
    return {key: value for key, value in choices[0].items() if all(c.get(key) == value for c in choices)}


def labels_for(choices: list[dict[str, Any]]) -> list[str]:
    """Name each choice by what sets it apart from the others."""
    if len(choices) < 2:
        return [describe(chosen) for chosen in choices]
    common = shared(choices)
    base = describe({key: common[key] for key in _BARE if key in common})
    labels = []
    for chosen in choices:
        own = {key: value for key, value in chosen.items() if key not in common}
        named = any(key in own for key in _BARE)
        labels.append(base if not own else describe(own) if named else f"{base} {describe(own)}")
    return labels


def _word(key: str, value: object) -> str:
    flag = key.replace("_", "-")
    if key in _BARE:
        return str(value)
    if key == "time_limit":
        return f"{value}s"
    if isinstance(value, bool):
        return flag if value else f"no-{flag}"
    if isinstance(value, list) and key in ("enable", "disable"):
        return " ".join(("+" if key == "enable" else "-") + feature for feature in value)
    return f"{flag}={value}"
