"""Word error rates of single and combined systems, and the comparisons between them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import stdev

import numpy as np

from speechrepro.scoring.significance import Estimate, rate_difference, two_sided
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.wer import WordErrors, oracle_errors, word_errors
from speechrepro.studies.words.results import Comparison, Rate
from speechrepro.studies.words.scores import Scores


def hypotheses(scores: Scores, size: int) -> dict[str, str]:
    """An utterance too short for any word has an empty hypothesis, and so counts as a deletion."""
    return {name: best[0][0] if best else "" for name, best in scores.nbest(size, 1).items()}


def errors_of(scores: Scores, size: int) -> WordErrors:
    return word_errors(scores.references(size), hypotheses(scores, size))


def score_system(
    name: str, scores: Scores, size: int, nbest: int, folder: Path
) -> tuple[WordErrors, Rate]:
    """The errors, and their summary with the N-best oracle WER. Writes trn files in `folder`."""
    references, best = scores.references(size), hypotheses(scores, size)
    write_trn(folder / "ref.trn", references)
    write_trn(folder / f"{name}.trn", best)
    errors = word_errors(references, best)
    lists = {key: [text for text, _ in ranked] for key, ranked in scores.nbest(size, nbest).items()}
    return errors, Rate.of(errors, oracle_errors(references, lists).wer)


def compare(
    rivals: Sequence[WordErrors], system: WordErrors, *, seeds: bool
) -> tuple[Estimate, float | None, float | None]:
    """The rivals' mean WER minus the system's, with the paper's z-test and a paired test.

    The rivals are the `seeds` of a control, or else one system. The z-test divides by the standard
    error between seeds, as Table 1 does, or by that of two independent proportions.
    """
    mean = np.mean([rival.utterance_errors for rival in rivals], axis=0)
    estimate = rate_difference(mean, system.utterance_errors, system.utterance_words)
    if seeds:
        wers = [rival.wer for rival in rivals]
        error = stdev(wers) / math.sqrt(len(wers)) if len(wers) > 1 else math.inf
        estimate = replace(estimate, seed_error=error, seeds=len(wers))
        paired = _z_test(estimate.value, estimate.error)
    else:
        share = min((rivals[0].wer + system.wer) / 200, 1)
        error = 100 * math.sqrt(2 * share * (1 - share) / system.words)
        paired = rivals[0].p_value(system)
    return estimate, _z_test(estimate.value, error), paired


def _z_test(value: float, error: float) -> float | None:
    """Seeds that happen to agree exactly, or a single one, give no test."""
    return two_sided(value / error) if 0 < error < math.inf else None


def comparisons(
    errors: Mapping[str, WordErrors], families: Mapping[str, Sequence[str]], base: str
) -> list[Comparison]:
    """The HAMM against each control and the base; its combination against every other one."""
    combined = f"{base}+hamm"
    pairs = [(name, "hamm") for name in ("arbitrary", "permutation")] + [("hamm", base)]
    pairs += [(name, combined) for name in families if name == base or name.startswith(f"{base}+")]
    found = []
    for rival, system in pairs:
        if rival in families and rival != system:
            rivals = [errors[name] for name in families[rival]]
            estimate, z, paired = compare(rivals, errors[system], seeds=families[rival] != [rival])
            found.append(
                Comparison(rival=rival, system=system, estimate=estimate, z_test=z, paired=paired)
            )
    return found
