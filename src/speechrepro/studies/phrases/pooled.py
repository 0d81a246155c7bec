"""One model for all the speakers: on the corpus's own split, and on speakers it has never heard."""

from collections.abc import Sequence
from itertools import product

from speechrepro.corpus.transcriptions import Vocabulary
from speechrepro.hmm.segmental import Segmental
from speechrepro.models.phrases.model import Search
from speechrepro.models.phrases.nodes import Topology
from speechrepro.models.phrases.training import Take
from speechrepro.studies.common.choosing import least, on_edge
from speechrepro.studies.common.dev_choices import Choice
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
    """The takes to train on and to test. No fold trains on the test split, or is tested on dev."""
    learnt, tested = _known(part, part.train + part.dev), _known(part, part.train + part.test)
    speakers = {take.speaker for take in tested}
    groups = speaker_folds(speakers, min(len(speakers), _MOST_FOLDS))
    folds = {
        f"without-{group[0]}": (
            [take for take in learnt if take.speaker not in group],
            [take for take in tested if take.speaker in group],
        )
        for group in groups
    }
    return {name: fold for name, fold in folds.items() if fold[0]}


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
    candidates, systems, sizes = [], {}, {}
    for name in store.owners:
        part, model = parts[name.partition("-")[0]], store.model(name, "train")
        (answers,) = recognise([(model, _known(part, part.test))], _SEARCH)
        systems[name], sizes[name] = {"pooled": answers}, model.topology.gaussians
        plain = part is parts["bands"] and sizes[name] == 1
        candidates.append(Candidate(name=name, as_in_paper=plain, score=answers.score()))
    best = next(name for name, owners in store.owners.items() if "all" in owners)
    edge, errors = on_edge(sizes[best], sizes.values()), _dev_errors(store, parts)
    choice = Choice(what="one model for all speakers", chosen=best, errors=errors, on_edge=edge)
    part = parts[best.partition("-")[0]]
    (final,) = recognise([(store.model(best, "all"), _known(part, part.test))], _SEARCH)
    work = [(store.model(best, fold), held) for fold, (_, held) in _folds(part).items()]
    (unheard,) = recognise(work, _SEARCH)
    systems["best"] = {"pooled": final} | ({"new-speakers": unheard} if work else {})
    found = PooledResults(
        title=title,
        candidates=candidates,
        choice=choice,
        final=final.score(),
        unheard=unheard.score() if work else None,
        confusions=unheard.confusions(),
    )
    return found, systems
