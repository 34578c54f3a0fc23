"""Following a message's advice, as a user would."""

import re

import yaml

_SETTING = r"\b([a-z_]+): (\[.*?\]|\{.*?\}|true|[MQY]\b|\d+)"


def from_yaml(message, *names):
    """The first value that the message offers for each of these settings."""
    offered = [pair for pair in re.findall(_SETTING, message) if pair[0] in names]
    assert offered, message
    return {name: yaml.safe_load(value) for name, value in reversed(offered)}


def from_python(message):
    offered = re.findall(r"\b[a-z_]+=(?:\[.*?\]|True|\d+)", message)
    assert offered, message
    return eval(f"dict({', '.join(offered)})")


def warnings_of(run):
    return [note.message for note in run.estimates.notes if note.warning]
