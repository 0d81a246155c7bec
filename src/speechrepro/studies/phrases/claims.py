"""The claims of Strozek 2004. All are judged on the paper's front end."""

import math
from typing import Any

from speechrepro.report.claims import Claim
from speechrepro.studies.phrases.published import LARGE, SMALL
from speechrepro.studies.phrases.results import PersonalResults

# The least accuracy that rounds to 20 of 20, and also to 98 of 100.
_ROUNDS_UP = 97.5


def personal(found: PersonalResults) -> list[Claim]:
    size, unmeasured = found.phrases, "no figure"
    specs: dict[str, tuple[str, str, str, dict[str, Any]]] = {
        "small": (
            "A test of 20 takes of four phrases scores 100%, to the nearest take",
            f"accuracy (%), at least {_ROUNDS_UP}, which rounds to 20 of 20",
            f"{SMALL.accuracy:g}",
            {"above": _ROUNDS_UP},
        ),
        "large": (
            "Twenty phrases are recognised 98% of the time, with thresholding",
            f"accuracy (%) on {size} phrases, at least {_ROUNDS_UP}, which rounds to 98",
            f"{LARGE.accuracy:g}",
            {"above": _ROUNDS_UP},
        ),
        "saving": (
            "Thresholding saves most of the search",
            "cells saved (%), more than 50",
            unmeasured,
            {"above": 50},
        ),
        "cost": (
            "Thresholding costs little accuracy",
            "accuracy lost (points), less than 1",
            unmeasured,
            {"above": -math.inf, "below": 1},
        ),
        "basic": (
            "Basic phoneme models are worse than models of whole phrases",
            "error rate of basic less that of whole (points)",
            unmeasured,
            {},
        ),
        "context": (
            "Junction nodes improve phoneme models",
            "error rate of basic less that of context (points)",
            unmeasured,
            {},
        ),
    }
    return [
        Claim(name, claim, quantity, figure, found.estimates[name], **bounds)
        for name, (claim, quantity, figure, bounds) in specs.items()
        if name in found.estimates
    ]
