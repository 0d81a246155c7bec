"""A `Recogniser` from outside, or its outputs, on the same words and lexicons as the paper's."""

from collections import defaultdict
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from speechrepro.core.parallel import progress
from speechrepro.corpus.lexicon import Lexicon
from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.words.lexicons import Lexicons, places
from speechrepro.studies.words.scores import BestWords, Output, Scores
from speechrepro.systems.exchange import alias
from speechrepro.systems.failures import SystemFailure, blame, checked_words
from speechrepro.systems.protocols import Spoken, WordScorer
from speechrepro.systems.system import Params, System


def train_and_test(
    name: str, system: System, utterances: Sequence[Utterance], lexicon: Lexicon, drawn: Lexicons
) -> tuple[Params, dict[str, Output]]:
    """The params with the least expected WER on dev, and their output on dev and test."""
    of = {split: [u for u in utterances if u.split == split] for split in ("train", "dev", "test")}
    train = system.function()

    def tried(params: Params) -> tuple[Params, WordScorer, Output]:
        training = [Spoken(*u.read(), u.text, u.speaker) for u in of["train"]]
        with blame(name, "training"):
            scorer = train(training, deepcopy(lexicon), **params)
        return params, scorer, ask(name, scorer, of["dev"], drawn.groups["dev"], drawn.sizes)

    params, scorer, dev = min(
        map(tried, system.candidates()), key=lambda found: found[2].expected(drawn.sizes[-1]).sum()
    )
    test = ask(name, scorer, of["test"], drawn.groups["test"], drawn.sizes)
    if type(dev) is not type(test):
        raise SystemFailure(f"system {name}: gave scores on one split and words on the other")
    return params, {"dev": dev, "test": test}


def ask(
    name: str,
    scorer: WordScorer,
    utterances: Sequence[Utterance],
    groups: list[list[str]],
    sizes: Sequence[int],
) -> Output:
    """Scores are asked for once, over a group; a best word is asked for in each size of lexicon.

    Words are offered in alphabetical order, and recordings in one that says nothing of their text.
    """

    def answer(utterance: Utterance, words: Sequence[str], kind: type = object) -> np.ndarray | str:
        audio, offered = utterance.read(), sorted(words)
        with blame(name, f"utterance {utterance.id}"):
            given = checked_words(scorer(*audio, list(offered)), offered)
        if not isinstance(given, kind):
            raise SystemFailure(
                f"system {name}, utterance {utterance.id}: give either scores or a word every time"
            )
        return given if isinstance(given, str) else given[np.argsort(np.argsort(words))]

    spoken = places(utterances, groups)
    shuffled = sorted(spoken, key=lambda utterance: alias(utterance.id))
    if not isinstance(answer(shuffled[0], groups[spoken[shuffled[0]].group]), str):
        rows = {
            u.id: answer(u, groups[spoken[u].group], np.ndarray)
            for u in progress(shuffled, len(shuffled), name)
        }
        return Scores.gather(utterances, groups, rows)

    # One lexicon after another, since a recogniser may have to compile each.
    asked: dict[tuple[int, ...], list[Utterance]] = defaultdict(list)
    for size in sizes:
        for u in shuffled:
            asked[size, spoken[u].group, spoken[u].lexicon(size).start].append(u)
    answers: dict[int, dict[str, str]] = {size: {} for size in sizes}
    questions = [(key, u) for key in sorted(asked) for u in asked[key]]
    for (size, group, start), u in progress(questions, len(questions), name):
        answers[size][u.id] = str(answer(u, groups[group][start : start + size], str))
    return BestWords(references={u.id: u.text for u in spoken}, answers=answers)
