"""Add a user's scores, or a user's transcript, to N-best lists, with weights that dev chooses."""

import unicodedata
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from speechrepro.scoring import normalise
from speechrepro.scoring.align import align
from speechrepro.studies.common.choosing import on_edge
from speechrepro.studies.continuous.lists import SHARPNESS, Lists

NORMALISATION = (
    "Every text and reference is put in lower case, without tags or punctuation; numbers stay as "
    "they are written."
)
_WEIGHTS = [0, *(round(2 ** (n / 2), 2) for n in range(-6, 21))]
_GRIDS: dict[str, dict[str, Sequence[float]]] = {
    "rescorer": {
        "weight": _WEIGHTS,
        "added language weight": range(-30, 11, 2),
        "added penalty": range(-100, 101, 5),
    },
    "transcriber": {"weight": _WEIGHTS, "its own text's lead": range(-600, 601, 10)},
}
_CAUTION = 1e-4  # the expected errors that a unit of any weight must save


class Ranked(NamedTuple):
    """A list's texts, with their scores and their language model's log probabilities."""

    texts: list[str]
    scores: np.ndarray
    language: np.ndarray


class Combined(NamedTuple):
    texts: dict[str, str]  # the best of each list
    risk: float  # the expected errors on dev
    weights: str  # with a star for one on the edge of its grid


def read_lists(folder: Path) -> dict[str, Ranked]:
    """Those of dev and test, by id."""
    return {
        name: Ranked(found.texts, found.scores(lists.search), found.language)
        for lists in (Lists.load(folder / part) for part in ("dev", "test"))
        for name, found in zip(lists.ids, lists.lists, strict=True)
    }


def normalised(text: str) -> str:
    plain = normalise.without_tags(normalise.plain_characters(unicodedata.normalize("NFC", text)))
    words = plain.translate(dict.fromkeys(map(ord, "{}@"), " "))  # or they would be alternatives
    return " ".join(normalise.without_punctuation(words).lower().split())


def errors(reference: str, text: str) -> int:
    return sum(align(normalised(reference), normalised(text))[1:])


def rescorer_weights(
    lists: Mapping[str, Ranked],
    scores: Mapping[str, Sequence[float] | np.ndarray],
    dev: Mapping[str, str],
) -> Combined:
    """With the rescorer's weight, dev chooses the bigram's and the penalty again."""
    terms = {}
    for name, own in scores.items():
        texts, given, language = lists[name]
        words = np.array([len(text.split()) for text in texts])
        terms[name] = texts, given, np.array([own, language, -words])
    return _combined(terms, dev, _GRIDS["rescorer"])


def transcriber_weights(
    lists: Mapping[str, Ranked], said: Mapping[str, str], dev: Mapping[str, str]
) -> Combined:
    """The transcriber's text joins the list, and each other loses for every word that differs."""
    terms = {}
    for name, own in said.items():
        texts, scores = [*lists[name].texts, own], lists[name].scores
        distances = [-errors(own, text) for text in texts]
        is_own = np.arange(len(texts)) == len(scores)
        terms[name] = texts, np.r_[scores, max(scores, default=0)], np.array([distances, is_own])
    return _combined(terms, dev, _GRIDS["transcriber"])


def _combined(
    lists: Mapping[str, tuple[list[str], np.ndarray, np.ndarray]],
    dev: Mapping[str, str],
    grids: Mapping[str, Sequence[float]],
) -> Combined:
    """A list is its texts, their scores, and a row of terms for each weight."""
    grid = np.array(list(product(*grids.values())))
    risks = np.zeros(len(grid))
    for name, (texts, scores, terms) in lists.items():
        if name in dev and texts:
            wrong = [errors(dev[name], text) for text in texts]
            risks += softmax(SHARPNESS * (scores + grid @ terms), axis=1) @ wrong
    best = int((risks + _CAUTION * np.abs(grid).sum(axis=1)).argmin())
    chosen = {
        name: texts[(scores + grid[best] @ terms).argmax()] if texts else ""
        for name, (texts, scores, terms) in lists.items()
    }
    weights = ", ".join(
        f"{name} {value:g}{'*' * bool(value and on_edge(value, values))}"
        for (name, values), value in zip(grids.items(), grid[best], strict=True)
    )
    return Combined(chosen, float(risks[best]), weights)
