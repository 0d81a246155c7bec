"""Measure the claims of `plan`. One that the corpus cannot support is left out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.common.bounded import correlation
from speechrepro.studies.malcom import plan
from speechrepro.studies.malcom.jackknife import jackknife, leave_one_out
from speechrepro.studies.malcom.results import Bits, Correlations, Diphones, Verified

_CONTROLS = {"pca": plan.BEATS_PCA, "shuffled-within": plan.BEATS_SHUFFLED_WITHIN}


def inversion(found: Correlations) -> list[Claim]:
    claims = []
    if body := found.with_r(found.tongue_body):
        r, others = _mean_r(found, body, "malcom1")
        others = {name: correlation(other) for name, other in others.items()}
        claims.append(plan.TONGUE_BODY.measured(correlation(r), others))
    if plotted := found.with_r(found.plotted):
        same = "the sweep has no larger map" if found.most_dimensions == found.dimensions else ""
        gain = _lead(found, plotted, "largest", "malcom1")
        claims.append(plan.DIMENSIONS.measured(*gain, untested=same))
    if focus := found.with_r(found.focus):
        for control, planned in _CONTROLS.items():
            claims.append(planned.measured(*_lead(found, focus, "malcom1", control)))
    return claims


def _mean_r(
    found: Correlations, channels: list[str], own: str, less: str | None = None
) -> tuple[Estimate, dict[str, Estimate]]:
    """A map's r over `channels`, `less` another's, and the same by the other analyses."""

    def mean(r: Callable[[str, list[str]], np.ndarray], chosen: list[str]) -> np.ndarray:
        return (r(own, chosen) - (r(less, chosen) if less else 0)).mean(axis=-1)

    others = {}
    if np.isfinite(held_out := mean(found.held_out_r, channels)).all():
        others["on held-out frames"] = leave_one_out(held_out, "folds")
    if len(channels) > 1:
        others |= {f"in one channel: {c}": jackknife(mean(found.r, [c])) for c in channels}
    return jackknife(mean(found.r, channels)), others


def _lead(
    found: Correlations, channels: list[str], own: str, rival: str
) -> tuple[Estimate, dict[str, Estimate]]:
    lead, others = _mean_r(found, channels, own, rival)
    if set(every := found.with_r(found.channels)) != set(channels):
        others["over all channels"] = _mean_r(found, every, own, rival)[0]
    return lead, others


def diphones(found: Diphones, corpus: str) -> list[Claim]:
    others = {"with the paper's sizes": found.untuned_cut} if found.untuned_cut else {}
    others["against the HMM on the codes"] = found.quantised_cut
    others |= {f"on one side: {side}": cut for side, cut in found.side_cuts.items()}
    if found.cut.units != "speakers":
        corpus = f"one speaker of {corpus}"
    flawless = not found.systems["hmm"].errors and not any(found.by_codebook)
    untested = "neither system makes an error" if flawless else ""
    return [plan.DIPHONES.measured(found.cut, others, corpus=corpus, untested=untested)]


def coding(found: Bits) -> list[Claim]:
    others = {
        "with eq. 21's extra bit a frame": found.with_extra_bit,
        "against plain entropy coding": found.savings["plain"],
    }
    return [
        plan.BITS_FIXED.measured(found.savings["fixed"], others),
        plan.BITS_FIRST_ORDER.measured(found.savings["first_order"]),
    ]


def verification(found: Verified, corpus: str) -> list[Claim]:
    leads = {"without a cohort": found.plain_lead, "with a cohort": found.cohort_lead}
    others = {name: lead for name, lead in leads.items() if lead}
    return [replace(plan.VERIFICATION.measured(found.lead, others, corpus=corpus), part="voices")]
