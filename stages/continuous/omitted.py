"""The parts that a suite does without. Their stages end at once, so this imports nothing."""

from collections.abc import Mapping
from typing import Any

LARGE, ENGLISH = "large", "english"


def omitted(suite: Mapping[str, Any], part: str) -> bool:
    return part in (LARGE, ENGLISH) and suite.get(part) is None
