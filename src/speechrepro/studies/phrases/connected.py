"""Connected digits, section 6.3. The recogniser is never told how long a string is."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from speechrepro.core.parallel import parallel_map, shards
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import PhraseModel
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take
from speechrepro.scoring.significance import independent_units, rate_interval
from speechrepro.studies.common.choosing import least
from speechrepro.studies.common.dev_choices import Choice
from speechrepro.studies.phrases.features import Part
from speechrepro.studies.phrases.model_store import Job, ModelStore, system_name
from speechrepro.studies.phrases.recognition import Answers, Systems
from speechrepro.studies.phrases.results import ConnectedResults, StringScore


def train(
    store: ModelStore,
    corpus: str,
    parts: dict[str, Part],
    topologies: Sequence[Topology],
    training: Segmental,
) -> None:
    """One model of each kind for all the speakers of `corpus`."""
    jobs = {
        system_name(name, topology): (part.train, part.front_end, topology)
        for (name, part), topology in product(parts.items(), topologies)
    }
    store.train([Job(name, corpus, *job) for name, job in jobs.items()], training, {})


def _decode(model: PhraseModel, takes: Sequence[Take], penalty: float) -> Answers:
    batches = shards([take.features for take in takes], 50)
    done = parallel_map(lambda batch: model.strings(batch, penalty), batches, "Strings")
    return Answers(takes, [ranking[0][0] if ranking else "" for batch in done for ranking in batch])


def evaluate(
    store: ModelStore, corpus: str, title: str, parts: dict[str, Part], penalties: Sequence[float]
) -> tuple[ConnectedResults, Systems]:
    """Each system's word penalty is chosen on dev, and so is the best system."""
    rows, decoded, choices = {}, {}, []
    for name in store.owners:
        part, model = parts[name.partition("-")[0]], store.model(name, corpus)
        dev = {penalty: _decode(model, part.dev, penalty).word_errors() for penalty in penalties}
        wrong = {penalty: int(found.utterance_errors.sum()) for penalty, found in dev.items()}
        answers = decoded[name] = _decode(model, part.test, penalty := least(wrong, ties="last"))
        choices.append(Choice.on_grid(f"{name}, {title}: word penalty", penalty, wrong))
        errors = answers.word_errors()
        # A speaker's strings share clips, so the interval takes them together.
        speaker = {take.id: take.speaker for take in answers.takes}
        unit, _ = independent_units([speaker[name] for name in errors.ids])
        counts = (np.bincount(unit, c) for c in (errors.utterance_errors, errors.utterance_words))
        rows[name] = StringScore(
            penalty=penalty,
            dev_wer=dev[penalty].wer,
            wer=errors.wer,
            errors=int(errors.utterance_errors.sum()),
            words=int(errors.utterance_words.sum()),
            ci95=rate_interval(*counts),
            strings_right=answers.score().accuracy,
        )
    best = least({name: row.dev_wer for name, row in rows.items()}, ties="last")
    errors = decoded[best].word_errors()
    lengths = {
        str(n): (int(errors.utterance_errors[chosen].sum()), int(n * chosen.sum()))
        for n in sorted(set(errors.utterance_words.tolist()))
        for chosen in [errors.utterance_words == n]
    }
    found = ConnectedResults(title=title, systems=rows, best=best, choices=choices, lengths=lengths)
    return found, {name: {f"strings-{corpus}": answers} for name, answers in decoded.items()}
