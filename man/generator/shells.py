"""Completions for bash, zsh and fish."""

import re
import shlex

from tools import Option, Tool

NOTICE = "# Written by `make manuals`; do not edit."

# Where nothing is offered, `-o default` has readline complete file names, with its own quoting.
_BASH = """\
{notice}
{function}() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} option=${{COMP_WORDS[COMP_CWORD-1]}} words= chosen=
    if [[ $word == = ]]; then
        word=
    elif [[ $option == = ]]; then
        option=${{COMP_WORDS[COMP_CWORD-2]}}
    fi
    COMPREPLY=()
    case $option in
{cases}
        *) [[ $word == -* ]] || return 0; words="{flags}" ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -P "$chosen" -W "$words" -- "${{word#"$chosen"}}"))
}}
complete -o default -F {function} {name}
"""


def bash(tool: Tool) -> str:
    cases = [f"        {'|'.join(o.names)}) {_bash_action(o)};;" for o in tool.options if o.value is not None]
    return _BASH.format(
        notice=NOTICE,
        name=tool.name,
        function="_" + tool.name.replace("-", "_"),
        cases="\n".join(cases),
        flags=" ".join(name for option in tool.options for name in option.names),
    )


def _bash_action(option: Option) -> str:
    if option.value == "FILE":
        return "return 0 "
    if option.value == "DIR":
        return "compopt +o default -o dirnames 2>/dev/null; return 0 "
    earlier = '; chosen=${word%"${word##*,}"}' if option.takes_list else ""
    return f'words="{" ".join(option.choices)}"{earlier} ' if option.choices else ""


def zsh(tool: Tool) -> str:
    specs = [_zsh_spec(option, name) for option in tool.options for name in option.names]
    lines = [f"    {shlex.quote(spec)}" for spec in (*specs, "*:file:_files")]
    return f"#compdef {tool.name}\n{NOTICE}\n" + " \\\n".join(["_arguments -S", *lines]) + "\n"


def _zsh_spec(option: Option, name: str) -> str:
    hint = re.sub(r"([\[\]\\])", r"\\\1", _hint(option, name))
    if option.value is None:
        return f"{name}[{hint}]"
    words = " ".join(option.choices)
    action = {"FILE": "_files", "DIR": "_files -/"}.get(option.value, f"({words})" if words else " ")
    if option.takes_list:
        action = f"_sequence compadd - {words}"
    return f"*{name}{'=' if name.startswith('--') else '+'}[{hint}]:{option.value}:{action}"


def fish(tool: Tool) -> str:
    lines = [NOTICE]
    for option in tool.options:
        for name in option.names:
            flag = f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}"
            hint = _hint(option, name).replace("\\", "\\\\").replace("'", "\\'")
            lines.append(f"complete -c {tool.name} {flag}{_fish_value(option)} -d '{hint}'")
    return "\n".join([*lines, ""])


def _fish_value(option: Option) -> str:
    words = " ".join(option.choices)
    if option.takes_list:
        words = f"(__fish_append , {words})"
    elif option.value == "DIR":
        words = "(__fish_complete_directories)"
    if words:
        return f" -x -a '{words}'"
    return {None: "", "FILE": " -r -F"}.get(option.value, " -x")


def _hint(option: Option, name: str) -> str:
    """The first sentence of the help."""
    if name.startswith("--no-"):
        return f"The opposite of {option.names[0]}"
    return option.help.split(". ")[0].removesuffix(".")
