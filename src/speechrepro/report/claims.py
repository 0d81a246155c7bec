"""The claims ledger, and the one rule that gives every verdict. docs/claims.md explains it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.special import ndtri, stdtr

from speechrepro.scoring.significance import Estimate

ALPHA, POWER = 0.05, 0.8


@dataclass(frozen=True)
class Claim:
    """The paper says that `quantity` lies `above` one bound and `below` another.

    "A beats B" is the claim that B's error rate minus A's lies above 0, which is the default.
    """

    id: str
    claim: str
    quantity: str
    published: str
    estimate: Estimate
    above: float = 0.0
    below: float = math.inf
    corpus: str = ""  # if it is not the whole of the study's corpus


@dataclass(frozen=True)
class Verdict:
    """`p_value` is after Holm's correction. `needed` says what would decide an open claim."""

    id: str
    claim: str
    quantity: str
    published: str
    corpus: str
    measured: float
    ci_low: float | None
    ci_high: float | None
    p_value: float
    verdict: str
    needed: str


def judge(claims: Sequence[Claim], corpus: str) -> list[Verdict]:
    """Judge all the claims of one paper, which form one family for Holm's correction."""
    if not claims:
        return []
    from statsmodels.stats.multitest import multipletests

    adjusted = multipletests([_p_value(claim) for claim in claims], method="holm")[1]
    verdicts = []
    for claim, p in zip(claims, adjusted, strict=True):
        estimate = claim.estimate
        verdict, needed = ("holds" if _margin(claim) > 0 else "contradicted"), ""
        if p >= ALPHA:
            verdict, needed = "inconclusive", _needed(claim, len(claims))
        low, high = (bound if math.isfinite(bound) else None for bound in estimate.ci95)
        text = claim.id, claim.claim, claim.quantity, claim.published, claim.corpus or corpus
        verdicts.append(Verdict(*text, estimate.value, low, high, float(p), verdict, needed))
    return verdicts


def _margin(claim: Claim) -> float:
    """How far inside the claimed region the estimate lies; negative if it is outside."""
    return min(claim.estimate.value - claim.above, claim.below - claim.estimate.value)


def _p_value(claim: Claim) -> float:
    """A two-sided t test against the nearer bound."""
    margin, error = abs(_margin(claim)), claim.estimate.total_error
    if not margin > 0 or error == math.inf:
        return 1.0
    return 2 * float(stdtr(claim.estimate.degrees_of_freedom, -margin / error)) if error else 0.0


def _needed(claim: Claim, family: int) -> str:
    """The size at which the measured margin, if real, would be found at Holm's strictest level."""
    estimate, margin = claim.estimate, abs(_margin(claim))
    if estimate.seed_error == math.inf:
        return "two seeds or more"
    if not margin > 0 or estimate.total_error == math.inf:
        return f"no margin can be measured on {estimate.count:,} {estimate.units}; more are needed"
    z = ndtri(1 - ALPHA / family / 2) + ndtri(POWER)
    factor = max((z * estimate.total_error / margin) ** 2, 1.1)

    def grown(count: int, units: str) -> str:
        return f"{float(f'{math.ceil(count * factor):.2g}'):,.0f} {units} (now {count:,})"

    parts = [grown(estimate.count, estimate.units)] if estimate.error else []
    parts += [grown(estimate.seeds, "seeds")] if estimate.seed_error else []
    return "about " + " and ".join(parts)
