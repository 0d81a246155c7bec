"""A suite's params as files, one for each key of each study: ``checked/words.sizes``.

A stage depends on such a file, where DVC would stop at a param of a study that the suite lacks.
"""

import json
from typing import Any


def part_text(params: dict[str, Any], suite: str, name: str) -> str:
    """What the file called `name` holds."""
    study, _, key = name.partition(".")
    part = params["suites"][suite].get(study)
    value = {f"suites.{suite}.{name}": part.get(key)} if part else None
    return json.dumps(value, sort_keys=True) + "\n"
