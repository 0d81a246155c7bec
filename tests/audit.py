"""``python tests/audit.py SUITE`` checks a suite that has just run."""

import json
import sys
from pathlib import Path

from ruamel.yaml import YAML

from speechrepro.core.keys import flatten
from speechrepro.tracking.record import Record

# Far above what the suites give, and far below what a broken model would.
MOST_WER = {"words.wer.4state.75": 30, "words.wer.hamm.75": 40}


def undeclared(project):
    """Where the params and files that a stage read differ from those that dvc.yaml gives it."""
    absent = json.loads((project / "data/code/absent.json").read_text())
    for name, stage in YAML(typ="safe").load(project / "dvc.lock")["stages"].items():
        (path,) = (out["path"] for out in stage["outs"] if "/runs/" in out["path"])
        if name in absent:
            continue
        record = Record.load(project / path)
        declared = flatten(stage.get("params", {}).get("params.yaml", {}))
        for dep in (Path(dep["path"]) for dep in stage["deps"]):
            if dep.parent.name == "checked" and dep.suffix:  # one of the suite's params
                declared |= flatten(json.loads((project / dep).read_text()))
        if keys := record.stage.params.keys() ^ declared.keys():
            yield f"{name}: read but not declared, or declared but not read: {sorted(keys)}"
        for read in (Path(path) for path in record.inputs if not path.endswith(".py")):
            if not any(read.is_relative_to(dep["path"]) for dep in stage["deps"]):
                yield f"{name}: {read} is not a dep"


if __name__ == "__main__":
    metrics = json.loads(Path("reports", sys.argv[1], "metrics.json").read_text())
    faults = [f"{key} is {metrics[key]}" for key, most in MOST_WER.items() if metrics[key] > most]
    sys.exit("\n".join([*faults, *undeclared(Path())]) or 0)
