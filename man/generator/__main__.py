"""Writes the man pages, the shell completions and the JSON Schema.

Usage: python man/generator [FOLDER], where FOLDER stands in for the root of the checkout.
"""

import sys
import tomllib
from pathlib import Path

import pages
import schema
import shells
from tools import tools

ROOT = Path(__file__).resolve().parents[2]


def files() -> dict[str, str]:
    notes = tomllib.loads((ROOT / "man" / "notes.toml").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    manual = pages.Manual(project["version"], list(project["scripts"]), notes)
    made = {
        f"man/{pages.RECORDS}.5": manual.records_page(schema.structs()),
        "docs/records.schema.json": schema.json_schema(notes["fields"]),
    }
    for tool in tools(project["scripts"]):
        made[f"man/{tool.name}.1"] = manual.tool_page(tool)
        made[f"completions/{tool.name}.bash"] = shells.bash(tool)
        made[f"completions/_{tool.name}"] = shells.zsh(tool)
        made[f"completions/{tool.name}.fish"] = shells.fish(tool)
    return made


def main() -> None:
    root = Path(sys.argv[1]) if sys.argv[1:] else ROOT
    for name, text in files().items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
