"""One model for all the speakers: on the corpus's own split, and on speakers it has never heard."""

from collections.abc import Sequence
from itertools import product

from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import Search
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take
from speechrepro.studies.common.choosing import least
from speechrepro.studies.common.folds import speaker_folds
from speechrepro.studies.phrases.features import Part
from speechrepro.studies.phrases.model_store import Job, ModelStore, system_name
from speechrepro.studies.phrases.recognition import Systems, recognise
from speechrepro.studies.phrases.results import Candidate, PooledResults

_MOST_FOLDS = 10  # beyond this many speakers, several are left out at a time
_SEARCH = [Search(durations="frame")]


def _known(part: Part, takes: Sequence[Take]) -> list[Take]:
    texts = {take.text for take in part.train}
    return [take for take in takes if take.text in texts]


def _folds(part: Part) -> dict[str, tuple[list[Take], list[Take]]]:
    """The takes to train on and to test, from all three splits."""
    takes = _known(part, part.train + part.dev + part.test)
    speakers = {take.speaker for take in takes}
    count = min(len(speakers), _MOST_FOLDS) if len(speakers) > 1 else 0
    return {
        f"without-{group[0]}": (
            [take for take in takes if take.speaker not in group],
            [take for take in takes if take.speaker in group],
        )
        for group in speaker_folds(speakers, count)
    }


def _dev_errors(store: ModelStore, parts: dict[str, Part]) -> dict[str, int]:
    errors = {}
    for name in store.owners:
        part = parts[name.partition("-")[0]]
        work = [(store.model(name, "train"), _known(part, part.dev))]
        errors[name] = recognise(work, _SEARCH)[0].errors
    return errors


def train(
    store: ModelStore,
    parts: dict[str, Part],
    topologies: Sequence[Topology],
    training: Segmental,
    vocabulary: Vocabulary,
) -> None:
    """The best candidate on dev is trained again: with dev too, and without each speaker."""
    if not _known(parts["bands"], parts["bands"].test):
        store.left_out["One model for all speakers"] = "no test phrase has a training take"
        return
    jobs = {
        system_name(name, topology): (part.train, part.front_end, topology)
        for (name, part), topology in product(parts.items(), topologies)
    }
    store.train([Job(name, "train", *job) for name, job in jobs.items()], training, vocabulary)
    best = least(_dev_errors(store, parts), ties="last")
    part, (_, front_end, topology) = parts[best.partition("-")[0]], jobs[best]
    sets = {"all": part.train + _known(part, part.dev)}
    sets |= {name: takes for name, (takes, _) in _folds(part).items()}
    if len(sets) == 1:
        store.left_out["Leave one speaker out"] = "there is one speaker"
    again = [Job(best, owner, takes, front_end, topology) for owner, takes in sets.items()]
    store.train(again, training, vocabulary)


def evaluate(
    store: ModelStore, title: str, parts: dict[str, Part]
) -> tuple[PooledResults, Systems]:
    candidates, systems = [], {}
    for name, dev_errors in _dev_errors(store, parts).items():
        part = parts[name.partition("-")[0]]
        (answers,) = recognise([(store.model(name, "train"), _known(part, part.test))], _SEARCH)
        systems[name], count = {"pooled": answers}, len(_known(part, part.dev))
        candidates.append(
            Candidate(name=name, dev_errors=dev_errors, dev_count=count, score=answers.score())
        )
    best = next(name for name, owners in store.owners.items() if "all" in owners)
    part = parts[best.partition("-")[0]]
    (final,) = recognise([(store.model(best, "all"), _known(part, part.test))], _SEARCH)
    work = [(store.model(best, fold), held) for fold, (_, held) in _folds(part).items()]
    (unheard,) = recognise(work, _SEARCH)
    systems["best"] = {"pooled": final} | ({"new-speakers": unheard} if work else {})
    found = PooledResults(
        title=title,
        candidates=candidates,
        best=best,
        final=final.score(),
        unheard=unheard.score() if work else None,
        confusions=unheard.confusions(),
    )
    return found, systems
