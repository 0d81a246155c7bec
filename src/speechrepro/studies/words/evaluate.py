"""Word error rates from N-best lists."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from speechrepro.models.trace import Ranking
from speechrepro.scoring.transcripts import write_trn
from speechrepro.scoring.wer import oracle_errors, word_errors
from speechrepro.studies.words.lists import Lists


def best(rankings: Mapping[str, Ranking]) -> dict[str, str]:
    """An utterance with no answer has an empty hypothesis, and so counts as a deletion."""
    return {name: ranking[0][0] if ranking else "" for name, ranking in rankings.items()}


def score_system(
    name: str, lists: Lists, texts: Mapping[str, str], folder: Path
) -> dict[str, dict[str, Any]]:
    """Counts, WER, interval and oracle WER for each test size, with trn files in `folder`."""
    results = {}
    for condition, rankings in lists.items():
        split, size = condition.split(".")
        if split == "test":
            references = {utterance: texts[utterance] for utterance in rankings}
            write_trn(folder / size / "ref.trn", references)
            write_trn(folder / size / f"{name}.trn", best(rankings))
            candidates = {key: [text for text, _ in ranking] for key, ranking in rankings.items()}
            oracle = oracle_errors(references, candidates).wer
            results[size] = word_errors(references, best(rankings)).summary() | {"oracle": oracle}
    return results
