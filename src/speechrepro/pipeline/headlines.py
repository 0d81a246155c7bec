"""A suite's main results: the metrics that each study lists in its headlines.txt."""

import re
from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from speechrepro.core.files import read_json
from speechrepro.pipeline.params import STUDIES, load_params


def read_patterns(folder: Path) -> dict[str, list[str]]:
    """Of each study in `folder` that has any. ``{detectors}`` stands for each of the user's."""
    paths, systems = sorted(folder.glob("*/headlines.txt")), load_params().get("systems") or {}

    def each(pattern: str) -> list[str]:
        if not (kind := re.search(r"\{(\w+)\}", pattern)):
            return [pattern]
        return [pattern.replace(kind[0], name) for name in systems.get(kind[1]) or ()]

    lines = {path.parent.name: path.read_text("utf-8").split() for path in paths}
    return {study: [one for line in own for one in each(line)] for study, own in lines.items()}


def leading(study: str, patterns: Mapping[str, Sequence[str]], keys: Collection[str]) -> list[str]:
    """The keys that match the study's patterns, or else its first few."""
    chosen = [key for one in patterns.get(study, ()) for key in keys if fnmatchcase(key, one)]
    own = [key for key in keys if key.startswith(f"{study}.") and key != f"{study}.corpus"]
    return list(dict.fromkeys(chosen)) or own[:3]


def headlines(suite: str) -> str:
    """Each study's, under the name of its corpus, which says if the speech is synthetic."""
    metrics: dict[str, Any] = read_json(Path("reports", suite, "metrics.json"))
    patterns = read_patterns(Path("stages")) | read_patterns(STUDIES)
    lines = []
    for study in (key.removesuffix(".corpus") for key in metrics if key.endswith(".corpus")):
        lines.append(f"{study}, on {metrics[f'{study}.corpus']}")
        for key in leading(study, patterns, metrics):
            value = f"{metrics[key]:.3g}" if isinstance(metrics[key], float) else str(metrics[key])
            lines.append(f"  {key:48}{value:>8}")
    if metrics.get("claims.papers"):
        decided, claims = metrics["claims.decided"], metrics["claims.papers"]
        lines.append(f"\nClaims decided: {decided} of the papers' {claims}.")
    return "\n".join(lines)
