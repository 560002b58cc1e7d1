"""Man pages, in roff."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from msgspec.inspect import StructType
from schema import type_name
from tools import Option, Tool

from bcetools.settings import FEATURES

RECORDS = "bce-records"
_GLYPHS = str.maketrans({"\\": r"\e", "-": r"\-", "'": r"\(aq", '"': r"\(dq", "~": r"\(ti", "^": r"\(ha"})


@dataclass
class Manual:
    version: str
    commands: list[str]
    notes: dict[str, Any]

    def tool_page(self, tool: Tool) -> str:
        notes = self.notes[tool.name]
        lines = [".SH SYNOPSIS", rf"{_bold(tool.name)} [\fIOPTION\fR]... [\fIFILE\fR]..."]
        lines += [".SH DESCRIPTION", *_paragraphs(tool.description)]
        lines += [".SH OPTIONS", *_item(r"\fIFILE\fR", tool.files)]
        for option in tool.options:
            lines += _option(option)
        if any("--enable" in option.names for option in tool.options):
            lines.append(".SH FEATURES")
            for feature, meaning in FEATURES.items():
                lines += _item(_bold(feature), meaning)
        lines.append('.SH "EXIT STATUS"')
        for code, meaning in (notes["exits"] | self.notes["shared_exits"]).items():
            lines += _item(_bold(code), meaning)
        return self._page(tool.name, 1, notes, lines)

    def records_page(self, structs: list[StructType]) -> str:
        notes = self.notes["records"]
        lines = [".SH DESCRIPTION", *_paragraphs(notes["description"]), ".SH RECORDS"]
        for struct in structs:
            if struct.tag:
                lines += self._struct(struct)
        lines.append('.SH "PARTS OF RECORDS"')
        for struct in structs:
            if not struct.tag:
                lines += self._struct(struct)
        return self._page(RECORDS, 5, notes, lines)

    def _struct(self, struct: StructType) -> Iterator[str]:
        name = struct.cls.__name__
        yield from (f".SS {name.lower()}", *_paragraphs(struct.cls.__doc__ or ""))
        for field in struct.fields:
            if field.name != "version":
                form = _escaped(type_name(field.type)) + (" (required)" if field.required else "")
                yield from _item(f"{_bold(field.name)}: {form}", self.notes["fields"][name][field.name])

    def _page(self, name: str, section: int, notes: dict[str, Any], body: list[str]) -> str:
        lines = [
            r".\" Written by `make manuals`; do not edit.",
            f'.TH {_escaped(name.upper())} {section} "" "bcetools {self.version}" "bcetools manual"',
            *(".nh", ".ad l", ".SH NAME", _escaped(f"{name} - {notes['summary']}")),
            *body,
            ".SH EXAMPLES",
        ]
        for purpose, command in notes["examples"]:
            lines += [*_paragraphs(purpose), ".IP", ".EX", *map(_escaped, command.splitlines()), ".EE"]
        others = [f"{_bold(other)}(1)" for other in self.commands if other != name]
        others += [f"{_bold(RECORDS)}(5)"] if name != RECORDS else []
        return "\n".join([*lines, '.SH "SEE ALSO"', ", ".join(others), ""])


def _option(option: Option) -> list[str]:
    value = "" if option.value is None else rf" \fI{_escaped(option.value)}\fR"
    default = "" if option.default is None else f" Default: {option.default}."
    return _item(", ".join(map(_bold, option.names)) + value, option.help + default)


def _item(head: str, text: str) -> list[str]:
    return [".TP", head, _prose(text)]


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in re.split(r"\n\s*\n", text.strip()):
        yield from (".PP", _prose(paragraph))


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"\\fB\1\\fR", _escaped(" ".join(text.split())))


def _bold(text: str) -> str:
    return rf"\fB{_escaped(text)}\fR"


def _escaped(text: str) -> str:
    text = "".join(char if char.isascii() else rf"\[u{ord(char):04X}]" for char in text.translate(_GLYPHS))
    return rf"\&{text}" if text.startswith(".") else text
