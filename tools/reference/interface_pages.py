"""The reference pages of the Python names and the commands."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer.main

import fiscalflow
from fiscalflow.api.displayable import Analysis
from fiscalflow.cli import app
from fiscalflow.methods.registry import METHODS, method_named
from tools.reference.markdown import page, prose, table


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _described(function: Any) -> str:
    text, _, arguments = (inspect.getdoc(function) or "").partition("Args:")
    listed = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", arguments, re.MULTILINE)
    items = "\n".join(f"- `{name}`: {prose(meaning)}" for name, meaning in listed)
    return page(*map(prose, text.strip().split("\n\n")), items).rstrip()


def _members(owner: type, prefix: str, only: tuple[str, ...] = ()) -> list[str]:
    """Public methods and properties that have a docstring."""
    blocks = []
    for name, member in inspect.getmembers(owner, lambda m: inspect.isfunction(m) or isinstance(m, property)):
        if not name.startswith("_") and inspect.getdoc(member) and (name in only or not only):
            call = "" if isinstance(member, property) else f"```text\n{_call(name, member)}\n```"
            blocks += [f"### {prefix}.{name}", call, _described(member)]
    return blocks


def python() -> str:
    classes = [
        (f"[`{method.__name__}`](methods.md#{method.name})", prose(method.question))
        for method in map(method_named, sorted(METHODS))
    ]
    errors = [name for name in dir(fiscalflow) if name.endswith("Error")]
    return page(
        "# Python names",
        "Everything here is reached through `import fiscalflow`. [Work in Python](../python.md) shows it in "
        "use, and `fiscalflow.__version__` is the version.",
        "## read",
        f"```text\n{_call('read', fiscalflow.read)}\n```",
        _described(fiscalflow.read),
        "## catalogue",
        f"```text\n{_call('catalogue', fiscalflow.catalogue)}\n```",
        _described(fiscalflow.catalogue),
        "## panel",
        f"```text\n{_call('panel', fiscalflow.panel)}\n```",
        _described(fiscalflow.panel),
        "## Methods",
        "Each method is a class whose arguments are its settings. To write your own, subclass `Method` or "
        "`VarMethod` as [Add a method](../how-to/add-a-method.md) shows.",
        table(("Class", "Asks"), classes),
        *_members(fiscalflow.Method, "Method", ("fit",)),
        "## Result",
        _described(fiscalflow.Result) + " `result.models[unit]` is a unit's fitted model.",
        *_members(fiscalflow.Result, "Result"),
        "## Analysis",
        _described(Analysis) + " It has a result's `summary`, `plot`, `save`, `figures`, `warnings` and "
        "`notes`, and its `to_frame()` takes no argument.",
        "## DebtAnalysis",
        "`DebtAnalysis(paths, start, ...)` takes the inputs that [Debt sustainability](../methods/debt.md) "
        "lists.",
        _described(fiscalflow.DebtAnalysis.__mro__[1].__init__),
        *_members(fiscalflow.DebtAnalysis, "DebtAnalysis"),
        "## Svar",
        "This is the fitted model of every VAR method. [Use the fitted model]"
        "(../how-to/use-the-fitted-model.md) lists its arrays and their axes.",
        "## Errors",
        table(("Error", "Means"), [(f"`{name}`", _described(getattr(fiscalflow, name))) for name in errors]),
    )


def _commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        is_group = hasattr(command, "commands")
        yield from _commands(command, f"{name} ") if is_group else [(prefix + name, command)]


def commands() -> str:
    blocks = []
    for name, command in _commands(typer.main.get_command(app)):
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        options = [p for p in command.params if p.param_type_name == "option"]
        usage = ["fiscalflow", name, *["[OPTIONS]"] * bool(options), *(p.metavar for p in arguments)]
        rows = [(f"`{p.metavar}`", prose(p.help)) for p in arguments if p.help]
        rows += [
            (f"`{' '.join(filter(None, [', '.join(p.opts), p.metavar]))}`", prose(p.help)) for p in options
        ]
        blocks += [f"## {name}", f"```text\n{' '.join(usage)}\n```", prose(command.help)]
        blocks += [table(("Argument", "Meaning"), rows)] * bool(rows)
    return page(
        "# Commands",
        "`fiscalflow COMMAND --help` prints the same text, and `fiscalflow --version` prints the version. "
        "[Run the pipeline](../running.md) lists the exit codes.",
        *blocks,
    )
