"""The claims of Ouzounov 2017, and our own questions. The tuned detectors decide each."""

from collections.abc import Iterator, Mapping

import numpy as np

from speechrepro.corpus.about import About
from speechrepro.report.claims import Claim
from speechrepro.scoring.significance import percent_saved
from speechrepro.studies.endpoints.errors import EFFECTS
from speechrepro.studies.endpoints.published import ACCURACY, CONTRASTS, VERIFICATION
from speechrepro.studies.endpoints.results import Accuracy, Effect, Results, Verified
from speechrepro.studies.endpoints.sets import SETS, main_set

_MISSES = "per cent fewer endpoints over 10 frames out"
_ACCURACY = {
    "feature": ("GDMD finds endpoints better than LTSD", "GDMD against LTSD"),
    "scheme": ("The automaton beats the hangover", "E against H"),
}
_VERIFICATION = {
    "feature": (
        "GDMD gives a lower {} HTER than LTSD",
        "per cent lower HTER, GDMD against LTSD",
    ),
    "feature_over_scheme": (
        "The feature matters more than the scheme to the {} HTER",
        "size of the feature's effect less that of the scheme's, in per cent of the mean HTER",
    ),
}


def published_accuracy(name: str, contrast: str) -> float:
    """The paper's cut in the misses, in the table that this set stands in for."""
    rows = ACCURACY["digits" if name in ("digits", "others") else "phrases"].rows
    own, rival = (sum(100 - rows[d].within10 for d in side) for side in CONTRASTS[contrast])
    return percent_saved(rival, own)


def published_verification(verifier: str, contrast: str) -> float:
    rows = VERIFICATION[verifier].rows
    return float(EFFECTS[contrast]({name: np.array(row.hter) for name, row in rows.items()}))


def claims(results: Results, corpus: About) -> list[Claim]:
    found = list(_of_accuracy(results.accuracy, corpus))
    if name := main_set(results.verification):
        found += _of_verification(results.verification[name], f"{corpus.label}: {SETS[name]}")
    return found


def _alternatives(effect: Effect) -> dict[str, float]:
    untuned = {"with the paper's values": effect.untuned.value} if effect.untuned else {}
    return untuned | effect.alternatives


def _of_accuracy(sets: Mapping[str, Accuracy], corpus: About) -> Iterator[Claim]:
    """Where there are calls, they answer Table 3 in place of the joined pass-phrases."""
    main = main_set(sets)
    for name, scores in sets.items():
        if name == "phrases" and main == "calls":
            continue
        label, number = f"{corpus.label}: {SETS[name]}", 3 if name in ("calls", "phrases") else 2
        for key, (claim, contrast) in _ACCURACY.items():
            effect, theirs = scores.effects[key], published_accuracy(name, key)
            yield Claim(
                f"{key}_{'phrases' if name == 'calls' else name}",
                f"{claim}, in {SETS[name]}",
                f"{_MISSES}, {contrast}",
                f"{theirs:.1f}",
                effect.estimate,
                corpus=label,
                source=f"Table {number} and section 6",
                effect=theirs,
                alternatives=_alternatives(effect),
            )
        for detector, lead in scores.leads.items() if name == main else ():
            papers = detector == "gdmd-e"
            yield Claim(
                "gdmd_over_energy" if papers else f"detector_{detector}",
                "GDMD-E finds endpoints better than plain energy"
                if papers
                else f"The detector {detector} beats the best other built-in one",
                f"{_MISSES} than with {lead.rival}",
                "",
                lead.estimate,
                corpus=label,
                users=detector not in ("gdmd-e", "robust"),
                alternatives=_alternatives(lead),
            )


def _of_verification(verifiers: Mapping[str, Verified], label: str) -> Iterator[Claim]:
    for verifier, verified in verifiers.items():
        for key, effect in verified.effects.items():
            (claim, quantity), theirs = _VERIFICATION[key], published_verification(verifier, key)
            yield Claim(
                f"{key}_{verifier}",
                claim.format(verifier.upper()),
                quantity,
                f"{theirs:.1f}",
                effect.estimate,
                corpus=label,
                source=f"Table {VERIFICATION[verifier].number} and section 5.6",
                effect=theirs,
                alternatives=_alternatives(effect),
            )
        if lead := verified.lead:
            source = next(iter(verified.errors))
            yield Claim(
                f"verifier_{verifier}",
                f"The verifier {verifier} beats the best built-in one",
                f"per cent lower HTER than {lead.rival}, with {source} endpoints",
                "",
                lead.estimate,
                corpus=label,
                users=True,
                alternatives=_alternatives(lead),
            )
