"""The claims ledger, and the one rule that gives every verdict. docs/claims.md explains it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from speechrepro.report.power import detectable, needed
from speechrepro.report.tolerance import STANDARD_ERRORS
from speechrepro.report.verdict import Analysis, Verdict
from speechrepro.scoring.significance import Estimate, holm

ALPHA = 0.05


@dataclass(frozen=True)
class Claim:
    """That `quantity` lies `above` one bound and `below` another: a direction, not a size.

    "A beats B" is the claim that A's cut in B's errors lies above 0, which is the default.
    """

    id: str
    claim: str
    quantity: str
    published: str
    estimate: Estimate
    above: float = 0.0
    below: float = math.inf
    corpus: str = ""  # if it is not the whole of the study's corpus
    _: KW_ONLY
    source: str = ""  # the section or table that makes the claim; without one, it is ours
    effect: float | tuple[float, float] | None = None  # as published, in the estimate's unit
    # Under other analyses. A bare number is taken as exact.
    alternatives: Mapping[str, Estimate | float] = field(default_factory=dict)
    other_effects: Mapping[str, float] = field(default_factory=dict)  # as published under those
    users: bool = False  # it is about a user's own system
    untested: str = ""  # why the experiment could not tell the two sides apart
    ceiling: float | None = None  # a perfect score; by default the estimate's `most`
    plan: Mapping[str, Any] | None = None  # `Planned.record`, if it comes from a plan
    part: str = ""  # the set that it is measured on, if its corpus has sets that are not sealed

    @property
    def kind(self) -> str:
        return "paper" if self.source else "ours"

    @property
    def effects(self) -> tuple[float, ...]:
        """The least and the greatest published effect, or nothing."""
        if self.effect is None:
            return ()
        return self.effect if isinstance(self.effect, tuple) else (self.effect, self.effect)

    @property
    def side(self) -> int:
        return -1 if self.above == -math.inf else 1

    def margin(self, value: float) -> float:
        """How far inside the claimed region a value lies; negative if it is outside."""
        return min(value - self.above, self.below - value)


def region(above: float, below: float) -> dict[str, Any]:
    """Where a claim puts its quantity, as sections and registrations hold it."""
    if above == -math.inf:
        return {"side": "below", "bound": below}
    if below == math.inf:
        return {"side": "above", "bound": above}
    return {"side": "between", "bound": [above, below]}


def judge(claims: Sequence[Claim], corpus: str) -> list[Verdict]:
    """Judge one study. Holm's families are the paper's claims, ours, and users' systems'."""
    kinds = ("paper", False), ("ours", False), ("ours", True)
    families = ([c for c in claims if (c.kind, c.users) == kind] for kind in kinds)
    return [verdict for family in families if family for verdict in _judge(family, corpus)]


def _judge(family: Sequence[Claim], corpus: str) -> list[Verdict]:
    """An untested claim stays in its family, whose size must not rest on a result."""
    adjusted, least, most = (
        holm([_p_value(claim, shift) for claim in family])
        for shift in (0, STANDARD_ERRORS, -STANDARD_ERRORS)
    )
    return [
        _row(claim, corpus, p, ALPHA / len(family), could_turn=low < ALPHA <= high)
        for claim, p, low, high in zip(family, adjusted, least, most, strict=True)
    ]


def _row(claim: Claim, corpus: str, p: float, level: float, *, could_turn: bool) -> Verdict:
    """`p` is corrected, and `level` is Holm's strictest."""
    estimate, size = claim.estimate, _size(claim)
    verdict = "holds" if claim.margin(estimate.value) > 0 else "contradicted"
    verdict = "untested" if claim.untested else verdict if p < ALPHA else "inconclusive"
    bound = claim.above if claim.side > 0 else claim.below
    answer, detail = _leads(claim, verdict, size)
    failing = {name: f"{name} (size only)" for name, lead in detail.items() if lead <= 0}
    failing |= {name: name for name, lead in answer.items() if lead <= 0}
    near = {
        "verdict": could_turn,
        "size": bool(size) and any(map(_is_near, _gaps(claim, estimate))),
        "fragile": any(_is_near(min(leads.values())) for leads in (answer, detail) if leads),
    }
    wanted = ""
    if verdict == "inconclusive" and size != "smaller":
        wanted = needed(estimate, min(map(claim.margin, claim.effects), default=0), level)
    planned = None if claim.users else claim.plan
    least = bound + claim.side * detectable(estimate, level)
    return Verdict(
        *(claim.id, claim.claim, claim.quantity, claim.published, claim.corpus or corpus),
        *_figures(estimate),
        p_value=p,
        verdict=verdict,
        needed=wanted,
        kind=claim.kind,
        source=claim.source,
        size=size,
        detectable=None if claim.untested else _finite(least),
        fragile="; ".join(failing[name] for name in claim.alternatives if name in failing),
        bound=bound,
        side=claim.side,
        effects=claim.effects,
        size_only=bool(failing) and not any(lead <= 0 for lead in answer.values()),
        borderline="; ".join(name for name, is_near in near.items() if is_near),
        untested=claim.untested,
        part=claim.part,
        standard_error=_finite(estimate.total_error),
        rests_on_family=level <= _p_value(claim) < ALPHA,
        alternatives=[
            Analysis(name, *_figures(found), fails=name in failing)
            for name, found in claim.alternatives.items()
        ],
        plan={**planned, **region(claim.above, claim.below)} if planned else None,
    )


def _p_value(claim: Claim, shift: float = 0) -> float:
    """A two-sided t test against the nearer bound, from `shift` standard errors further off."""
    margin, error = abs(claim.margin(claim.estimate.value)), claim.estimate.total_error
    if claim.untested or not (margin := margin + shift * error) > 0:
        return 1.0
    return claim.estimate.p_value(margin)


class _Gaps(NamedTuple):
    """In standard errors, by how much an interval falls short of, and passes, what is published."""

    smaller: float
    larger: float


def _gaps(claim: Claim, found: Estimate | float, analysis: str = "") -> _Gaps:
    """An effect is larger if it lies further into the claimed region."""
    ends = found.ci95 if isinstance(found, Estimate) else (found, found)
    low, high = sorted(claim.side * end for end in ends)
    least, most = sorted(claim.side * claim.other_effects.get(analysis, e) for e in claim.effects)
    return _Gaps(_in_errors(least - high, claim, found), _in_errors(low - most, claim, found))


def _size(claim: Claim) -> str:
    """Any error at all falls short of a perfect score, so one of those gives no size."""
    ceiling = claim.estimate.most if claim.ceiling is None else claim.ceiling
    if claim.untested or not claim.effects or set(claim.effects) == {ceiling}:
        return ""
    gaps = _gaps(claim, claim.estimate)
    return "smaller" if gaps.smaller > 0 else "larger" if gaps.larger > 0 else "consistent"


def _leads(claim: Claim, verdict: str, size: str) -> tuple[dict[str, float], dict[str, float]]:
    """By how many standard errors each analysis bears out the row's answer, and then its detail.

    The answer is the direction, or else that the effect is smaller; some rows have neither. The
    detail is the size of a claim that holds.
    """
    others = {n: v for n, v in claim.alternatives.items() if not math.isnan(_figures(v)[0])}
    sizes = {}
    if size in ("smaller", "larger"):
        sizes = {name: getattr(_gaps(claim, found, name), size) for name, found in others.items()}
    if verdict not in ("holds", "contradicted"):
        return sizes if size == "smaller" else {}, {}
    sign = 1 if verdict == "holds" else -1
    signs = {
        n: _in_errors(sign * claim.margin(_figures(v)[0]), claim, v) for n, v in others.items()
    }
    return signs, sizes if verdict == "holds" else {}


def _in_errors(distance: float, claim: Claim, found: Estimate | float) -> float:
    """A bare number borrows the claim's error. With no finite error, nothing is near."""
    error = (found if isinstance(found, Estimate) else claim.estimate).total_error
    if 0 < error < math.inf:
        return distance / error
    return math.inf if distance > 0 else -math.inf


def _is_near(errors: float) -> bool:
    return abs(errors) <= STANDARD_ERRORS


def _figures(found: Estimate | float) -> tuple[float, float | None, float | None]:
    if not isinstance(found, Estimate):
        return float(found), None, None
    return float(found.value), _finite(found.ci95[0]), _finite(found.ci95[1])


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
