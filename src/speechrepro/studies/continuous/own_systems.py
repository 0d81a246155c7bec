"""Have a user's transcriber or rescorer answer on dev and test, or read what it gave elsewhere."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.common.sampling import sample
from speechrepro.studies.continuous import export
from speechrepro.studies.continuous.combining import Ranked, errors, rescorer_weights
from speechrepro.studies.continuous.results import Answers
from speechrepro.systems.asking import Asked
from speechrepro.systems.exchange import alias
from speechrepro.systems.failures import blame, checked_scores, checked_text
from speechrepro.systems.system import OnSentences, Params

_Rows = dict[str, Utterance]


def _parts(system: OnSentences, utterances: Sequence[Utterance]) -> tuple[_Rows, _Rows]:
    dev, test = (
        {u.id: u for u in sample([u for u in utterances if u.split == split], system.sample)}
        for split in ("dev", "test")
    )
    return dev, test


def _answers(
    asked: Asked,
    parts: tuple[_Rows, _Rows],
    ask: Callable[[Callable[..., Any], Utterance], Any],
    loss: Callable[[dict[str, Any]], float],
) -> tuple[Params, dict[str, Any], float]:
    """The params that dev prefers, their answers, and the processor time for a second of test."""
    dev, test = parts
    tried = ((params, asked.each(dev, ask, params)) for params in asked.system.candidates())
    params, answers = min(tried, key=lambda pair: loss(pair[1]))
    answers |= asked.each(test, ask, params)
    heard = (u.read() for u in test.values())
    return params, answers, asked.seconds / sum(len(samples) / rate for samples, rate in heard)


def transcribe(asked: Asked, system: OnSentences, utterances: Sequence[Utterance]) -> Answers:
    dev, test = parts = _parts(system, utterances)
    if system.outputs:
        texts = export.read_texts(Path(system.outputs), [*dev, *test])
        for name, text in texts.items():
            with blame(asked.name, f"utterance {alias(name)}"):
                checked_text(text)
        return Answers(texts=texts)
    params, texts, cost = _answers(
        asked,
        parts,
        lambda function, u: checked_text(function(*u.read())),
        lambda texts: sum(errors(dev[name].text, text) for name, text in texts.items()),
    )
    return Answers(params=params, texts=texts, cost=cost)


def rescore(
    asked: Asked, system: OnSentences, utterances: Sequence[Utterance], lists: Mapping[str, Ranked]
) -> Answers:
    dev, test = parts = _parts(system, utterances)
    if system.outputs:
        sizes = {name: len(lists[name].texts) for name in dev | test}
        given = export.read_scores(Path(system.outputs), sizes)
        for name, own in given.items():
            with blame(asked.name, f"utterance {alias(name)}"):
                checked_scores(own, lists[name].texts)
        return Answers(scores=given)

    def ask(function: Callable[..., Any], u: Utterance) -> np.ndarray:
        texts = lists[u.id].texts
        return checked_scores(function(list(texts)), texts) if texts else np.zeros(0)

    def risk(scores: dict[str, np.ndarray]) -> float:
        return rescorer_weights(lists, scores, {name: u.text for name, u in dev.items()}).risk

    params, scores, cost = _answers(asked, parts, ask, risk)
    return Answers(params=params, scores={k: v.tolist() for k, v in scores.items()}, cost=cost)
