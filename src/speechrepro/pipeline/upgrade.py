"""Give an older params.yaml the keys that a newer dvc.yaml names.

Lines are copied from the template into the user's text, so that every byte of theirs stays.
A key below those that dvc.yaml names has a default in its `Settings` class, and is not added.
"""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, YAMLError

from speechrepro.core.errors import InputError

Key = tuple[str, ...]

_LIKE_OWN = "open"  # the template's suite that a user's own suite takes new keys from
_NOT_ADDED = {("continuous", "large")}  # it would download a corpus that nobody asked for


def add_missing(text: str, template: str, pipeline: str, source: object) -> tuple[str, list[str]]:
    """The text of params.yaml with the keys that `pipeline` needs, and those that were added."""
    params, defaults, added = _load(text, source), _load(template, "the template"), []
    for key in _needed(pipeline, params):
        depth = next((n for n in range(1, len(key) + 1) if not _has(params, key[:n])), 0)
        if not depth or _optional(defaults, key):
            continue
        key = origin = key[:depth]
        if key[0] == "suites" and not _has(defaults, key):
            origin = "suites", _LIKE_OWN, *key[2:]
        value: object
        if key[-1] == "called":  # by its key, as before there was a choice
            value, lines = key[-2], ""
        elif key[0] == "systems" and len(key) == 2:  # a kind of which the user has none
            value, lines = {}, ""
        else:
            value, lines = _at(defaults, origin), _lines(template, origin)
        _at(params, key[:-1])[key[-1]] = value
        text = _insert(text, key, lines, value)
        if _load(text, source) != params:
            raise InputError(f"{source}: add {'.'.join(key)}: {json.dumps(value)}, and run again")
        added.append(".".join(key))
    return text, added


def _optional(defaults: dict[str, Any], key: Key) -> bool:
    """A suite's key that one of the template's own suites does without, or a further task."""
    parts = (suite.get(key[2]) for suite in defaults["suites"].values() if key[0] == "suites")
    return key[2:] in _NOT_ADDED or any(part and key[3] not in part for part in parts)


def _needed(pipeline: str, params: dict[str, Any]) -> Iterator[Key]:
    """The stages' params and variables. A suite needs only the keys of the studies that it has."""
    stages = YAML(typ="safe").load(pipeline)["stages"]
    names = [name for s in stages.values() for name in s.get("do", s).get("params", [])]
    parts = re.findall(r"project/checked/(\w+\.\w+)", json.dumps(stages))
    names += [f"suites.${{suite}}.{part}" for part in parts]
    for name in names + re.findall(r"\$\{([\w.-]+)\}", json.dumps(stages)):
        key = tuple(re.sub(r"\.?\$\{(key|item).*", "", name).split("."))
        if key[:2] == ("suites", "${suite}"):
            for suite, studies in (params.get("suites") or {}).items():
                if len(key) > 3 and isinstance(studies, dict) and studies.get(key[2]):
                    yield "suites", suite, *key[2:]
        elif key[0] not in ("key", "item"):
            yield key
    for stage in stages.values():
        if "${item.called}" in json.dumps(stage):
            key = tuple(stage["foreach"].strip("${}").split("."))
            if isinstance(entries := _at(params, key), dict):
                yield from ((*key, name, "called") for name in entries)


def _load(text: str, source: object) -> dict[str, Any]:
    try:
        params = YAML(typ="safe").load(text)
    except YAMLError as error:
        raise InputError(f"{source}: {error}") from None
    if not isinstance(params, dict):
        raise InputError(f"{source}: holds no params; remove it to get the defaults")
    return params


def _at(values: Any, key: Key) -> Any:
    return _at(values[key[0]], key[1:]) if key else values


def _has(values: Any, key: Key) -> bool:
    """What is no mapping cannot take a key, and is left for the check of params to name."""
    if not key or not isinstance(values, dict):
        return True
    return key[0] in values and _has(values[key[0]], key[1:])


def _entry(text: str, key: Key) -> tuple[Any, Any]:
    """The nodes of a key and of its value."""
    name, node = None, YAML(pure=True).compose(text)
    for part in key:
        name, node = next((pair for pair in node.value if pair[0].value == part), (name, node))
    return name, node


def _last_line(node: Node) -> int:
    """Of the node's own text. A block's end mark lies past the comments that follow it."""
    if isinstance(node, ScalarNode) or getattr(node, "flow_style", False):
        return node.end_mark.line - (node.end_mark.column == 0)
    return max(map(_last_line, node.value[-1] if isinstance(node, MappingNode) else node.value))


def _lines(template: str, key: Key) -> str:
    """A key's lines, with the comment above them; empty if the key shares its line."""
    (name, node), lines = _entry(template, key), template.split("\n")
    first = name.start_mark.line
    if lines[first][: name.start_mark.column].strip():
        return ""
    while first and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    return textwrap.dedent("\n".join(lines[first : _last_line(node) + 1]))


def _insert(text: str, key: Key, block: str, value: object) -> str:
    parent, inline = _entry(text, key[:-1])[1], f"{key[-1]}: {json.dumps(value)}"
    if parent.flow_style:
        at = text.index("{", parent.start_mark.index) + 1
        return f"{text[:at]}{inline}{', ' * bool(parent.value)}{text[at:]}"
    ending = "\r\n" if "\r\n" in text else "\n"
    lines, margin = text.split(ending), " " * parent.value[0][0].start_mark.column
    after = _last_line(parent) + 1
    new = textwrap.indent(block or inline, margin).split("\n")
    lines[after:after] = new if margin else ["", *new]
    return ending.join(lines)
