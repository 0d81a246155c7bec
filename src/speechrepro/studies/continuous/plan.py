"""What Chueh 2006 claims, and what we ask, with every analysis of each."""

from typing import NamedTuple

from speechrepro.report.plan import Planned
from speechrepro.scoring.significance import percent_saved
from speechrepro.studies.continuous.published import PAIRS, RATES, REDUCTIONS, SINGLE
from speechrepro.studies.continuous.results import INTERPOLATED, TUNED, Unit

OUR_SETTINGS = "with our settings"
BY_LBFGS = "by L-BFGS in place of iterative scaling"
NEAR_LISTS = "training only on lists whose reference is within reach"
SIX_GROUPS = "with our settings, and all six groups"
PHONES = "counting phones"
SYLLABLES = "counting syllables"
DEV_RIVAL = "against the rival that dev prefers"
BEST_SINGLE = "against the best single group"
# These three apply only to a task that has folds.
TEST_SET = "on the corpus's test set alone"
WITHOUT = "without one fold"
UNFOLDED = "resampling speakers, whatever their fold"

_FOLDS = TEST_SET, WITHOUT, UNFOLDED
_METHODS = OUR_SETTINGS, BY_LBFGS, NEAR_LISTS, *_FOLDS
_USUAL = *_METHODS, PHONES
_WHOLE = *_USUAL, SIX_GROUPS
_GROUPS = {"ngram": "n-gram", "transition": "transition", "first": "observation"}


class Contest(NamedTuple):
    """A claim that `system` makes fewer errors than the best of its `rivals`."""

    planned: Planned
    system: str
    rivals: tuple[str, ...]
    unit: Unit = "wer"


def _quantity(rival: str, unit: Unit = "wer") -> str:
    return f"relative reduction in {unit.upper()} (%) from {rival}, by the paper's method"


def _paper(
    name: str,
    claim: str,
    source: str,
    system: str,
    rivals: tuple[str, ...] = ("baseline",),
    *,
    called: str = "the baseline",
    unit: Unit = "wer",
    analyses: tuple[str, ...] = _USUAL,
) -> Contest:
    def published(unit: Unit, rivals: tuple[str, ...] = rivals) -> float:
        if rivals == ("baseline",):
            return REDUCTIONS[system].of(unit)
        return percent_saved(min(RATES[r].of(unit) for r in rivals), RATES[system].of(unit))

    effect, others = (
        published(unit),
        {PHONES: published("per"), BEST_SINGLE: published(unit, SINGLE)},
    )
    planned = Planned(
        name,
        claim,
        _quantity(called, unit),
        source=source,
        published=f"{effect:.1f}",
        effect=effect,
        analyses=analyses + (DEV_RIVAL,) * (len(rivals) > 1),
        other_effects=tuple(pair for pair in others.items() if pair[0] in analyses),
    )
    return Contest(planned, system, rivals, unit)


CONTESTS = (
    *(
        _paper(f"{name}-helps", f"Training the {group} weights lowers the WER", "Table 1", name)
        for name, group in _GROUPS.items()
    ),
    _paper(
        "ngram-best-for-words",
        "Of the three groups, the n-gram weights lower the WER most",
        "Section 4, Table 1",
        "ngram",
        ("transition", "first"),
        called="the better other group",
        analyses=_METHODS,
    ),
    _paper(
        "first-best-for-syllables",
        "Of the three groups, the observation weights lower phone (paper: syllable) errors most",
        "Section 4, Table 1",
        "first",
        ("ngram", "transition"),
        called="the better other group",
        unit="per",
        analyses=(*_METHODS, SYLLABLES),
    ),
    *(
        _paper(
            f"{a}-with-{b}",
            f"The {_GROUPS[a]} and {_GROUPS[b]} weights together beat either alone",
            "Section 4, Tables 1 and 2",
            f"{a}+{b}",
            (a, b),
            called="the better of the two groups",
        )
        for a, b in (pair.split("+") for pair in PAIRS)
    ),
    _paper(
        "three-beat-two",
        "Three groups of weights together beat the best two",
        "Section 4, Table 2",
        "maxent",
        PAIRS,
        called="the best pair of groups",
        analyses=(*_USUAL, BEST_SINGLE),
    ),
    _paper(
        "whole-helps",
        "Joint maximum entropy lowers an adapted model's WER",
        "Table 2",
        "maxent",
        analyses=_WHOLE,
    ),
    Contest(
        Planned(
            "helps-ml",
            "Maximum entropy also helps a maximum-likelihood model",
            "relative reduction in WER (%) from maximum likelihood, with our settings",
            analyses=(PHONES, *_FOLDS),
        ),
        "ml+maxent",
        ("ml",),
    ),
    Contest(
        Planned(
            "beats-ml",
            "The paper's whole system beats plain maximum likelihood",
            _quantity("maximum likelihood"),
            analyses=_WHOLE,
        ),
        "maxent",
        ("ml",),
    ),
    Contest(
        Planned(
            "beats-tuned",
            "Maximum entropy beats tuning one weight for all the baseline's transitions",
            _quantity("the baseline with that weight"),
            analyses=_WHOLE,
        ),
        "maxent",
        (TUNED,),
    ),
    Contest(
        Planned(
            "beats-interpolated",
            "Maximum entropy beats mixing in a bigram of the adaptation text",
            _quantity("the baseline with the mixed bigram"),
            analyses=_WHOLE,
        ),
        "maxent",
        (INTERPOLATED,),
    ),
)
CLAIMS: tuple[Planned, ...] = tuple(contest.planned for contest in CONTESTS)
