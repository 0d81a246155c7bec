"""Each experiment on a user's features, paired with the same on cepstra."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map
from speechrepro.corpus.manifest import Utterance
from speechrepro.models.malcom.full import Learning, best_paths
from speechrepro.scoring.significance import Estimate, independent_units, rate_difference
from speechrepro.studies.common.bounded import clustered_rate, correlation
from speechrepro.studies.common.own_notes import listed
from speechrepro.studies.malcom.correlations import score_inversion
from speechrepro.studies.malcom.diphones import Recognisers, cut
from speechrepro.studies.malcom.features import LONGEST, Item, Speech
from speechrepro.studies.malcom.jackknife import jackknife, leave_one_out
from speechrepro.studies.malcom.map_shape import Shape
from speechrepro.studies.malcom.own_features import with_features
from speechrepro.studies.malcom.own_recordings import Inversion
from speechrepro.studies.malcom.results import Correlations, OwnFeatures, Paired
from speechrepro.studies.malcom.speakers import enrolment
from speechrepro.studies.malcom.sweep import Sweep, folds, train_sweep
from speechrepro.studies.malcom.training import require_splits, train_atlas
from speechrepro.systems.asking import Asked
from speechrepro.systems.failures import SystemFailure

_PARTS = 5  # of the utterances, of which one is dev

_Corpus = tuple[Speech, Sequence[Utterance]]


class Experiment(NamedTuple):
    """`compare` is given the speech with the user's features, and then with cepstra."""

    manifest: str
    dev_loss: Callable[[Speech], float]
    compare: Callable[[Speech, Speech], list[Paired]]


def _dev_and_rest(items: Sequence[Item]) -> tuple[list[Item], list[Item]]:
    held = folds([item.id for item in items], _PARTS, seed=1) == 0
    return list(compress(items, held)), list(compress(items, ~held))


@dataclass(frozen=True)
class Bench:
    """The study's own settings. The sizes of the maps are the given ones, on both sides."""

    codes: int
    shapes: dict[str, Shape]
    sweep: Sweep
    learning: Learning
    codebooks: int
    path_steps: int
    tongue_body: Sequence[str]
    tuned: bool  # so that the inversion has to keep dev out of its test

    def run(self, asked: Asked, corpora: Mapping[str, _Corpus]) -> OwnFeatures:
        """Each experiment that the corpora can support, with the params that its dev prefers."""
        rows, notes, costs = [], [], []
        for name, experiment in self._experiments().items():
            try:
                if experiment.manifest not in corpora:
                    raise InputError("it needs measured articulators")
                speech, utterances = corpora[experiment.manifest]
                part, loss = experiment.manifest, experiment.dev_loss
                tried = (
                    (with_features(speech, utterances, asked, params, part), params, asked.seconds)
                    for params in asked.system.candidates()
                )
                own, params, cost = min(tried, key=lambda one: self.tuned and loss(one[0]))
                heard = (u.recording(LONGEST).audio for u in utterances)
                costs.append((cost, sum(len(samples) / rate for samples, rate in heard)))
                rows += experiment.compare(own, speech)
                notes += [f"for {name}, dev chose {listed(params)}"] * self.tuned
            except SystemFailure:
                raise
            except InputError as error:
                notes.append(f"{name} is left out, since {error}")
        if not rows:
            raise InputError("; ".join(notes))
        spent, seconds = np.sum(costs, axis=0)
        return OwnFeatures(
            trained_on=asked.system.trained_on,
            params={} if self.tuned else asked.system.candidates()[0],
            cost=None if asked.system.outputs else spent / seconds,
            rows=rows,
            notes=notes,
        )

    def _experiments(self) -> dict[str, Experiment]:
        return {
            "inversion": Experiment("inversion", self._dev_r, self._inversion),
            "diphones": self._recognition("sequences", "diphones", self._diphones),
            "speakers": self._recognition("speakers", "speakers", self._speakers),
        }

    def _dev_r(self, speech: Speech) -> float:
        dev = replace(speech, items=_dev_and_rest(speech.items)[0])
        r = Inversion.learn(dev, self.shapes["inversion"]).summary().r
        return -sum(r[channel] or 0 for channel in self.tongue_body or r)

    def _correlations(self, speech: Speech) -> Correlations:
        items = _dev_and_rest(speech.items)[1] if self.tuned else speech.items
        speech, shape = replace(speech, items=items), self.shapes["inversion"]
        sweep = self.sweep.model_copy(update={"dimensions": [shape.dimensions], "cutoffs_hz": []})
        ids, frames = [item.id for item in items], [item.cepstra for item in items]
        maps = train_sweep(ids, frames, speech.frame_rate, self.codes, shape, sweep, self.learning)
        return score_inversion(speech, maps, shape, sweep, self.path_steps, self.tongue_body, [])

    def _inversion(self, *speech: Speech) -> list[Paired]:
        both = [*map(self._correlations, speech)]
        if not (channels := both[1].with_r(both[0].with_r(both[0].focus))):
            raise InputError("no channel has an r")

        def paired(measure: str, r: list[np.ndarray], of: Callable[..., Estimate]) -> Paired:
            own, cepstra = (each.mean(axis=-1) for each in r)
            bounded = correlation(of(own))
            return Paired(
                measure=measure, own=bounded, cepstra=of(cepstra).value, lead=of(own - cepstra)
            )

        rows = [
            paired(measure, [found.r(method, channels) for found in both], jackknife)
            for measure, method in (("r", "malcom1"), ("pca_r", "pca"))
        ]
        if np.isfinite(held_out := [found.held_out_r("malcom1", channels) for found in both]).all():
            rows.insert(1, paired("held_out_r", held_out, lambda r: leave_one_out(r, "folds")))
        return rows

    def _recognition(self, manifest: str, name: str, wrong: Callable[..., Any]) -> Experiment:
        """`wrong` trains on some items, and tells which answers (others, each one's) are wrong."""

        def dev_loss(speech: Speech) -> float:
            dev, rest = _dev_and_rest(speech.part("train"))
            return wrong(speech, rest, dev, self.shapes[name]).sum()

        def compare(*both: Speech) -> list[Paired]:
            require_splits(both[0])
            unit, units = independent_units([item.speaker for item in both[0].part("test")])
            shapes = self.shapes[name].reseeded(self.codebooks)

            def run(job: tuple[Speech, Shape]) -> np.ndarray:
                speech, shape = job
                return wrong(speech, speech.part("train"), speech.part("test"), shape)

            runs = list(parallel_map(run, [(s, shape) for s in both for shape in shapes], name))
            counts = np.array([np.bincount(unit, each.sum(axis=1)) for each in runs])
            own, cepstra = counts.reshape(2, len(shapes), -1)
            trials = np.bincount(unit) * runs[0].shape[1]
            rates = 100 * own.sum(axis=1) / trials.sum(), 100 * cepstra.sum(axis=1) / trials.sum()
            lead = rate_difference(cepstra.mean(axis=0), own.mean(axis=0), trials, units)
            return [
                Paired(
                    measure=f"{name}_error",
                    own=clustered_rate(own.mean(axis=0), trials, units),
                    cepstra=rates[1].mean(),
                    lead=lead.over_seeds((rates[1] - rates[0]).tolist()),
                )
            ]

        return Experiment(manifest, dev_loss, compare)

    def _diphones(
        self, speech: Speech, train: list[Item], test: list[Item], shape: Shape
    ) -> np.ndarray:
        model = Recognisers.train(train, speech.frame_rate, self.codes, shape, self.learning)
        said = model.recognise(tokens := cut(test))["malcom"]
        return np.not_equal(said, [token.name for token in tokens]).reshape(len(test), -1)

    def _speakers(
        self, speech: Speech, train: list[Item], test: list[Item], shape: Shape
    ) -> np.ndarray:
        enrolled, _ = enrolment(replace(speech, items=train))
        atlas, _ = train_atlas(enrolled, speech.frame_rate, self.codes, shape, self.learning)
        codes = [atlas.codebook.encode(item.cepstra) for item in test]
        scores = [
            best_paths(atlas.maps[name], codes, atlas.cutoffs[name], self.path_steps)[1]
            for name in enrolled
        ]
        said = np.array(list(enrolled))[np.argmax(scores, axis=0)]
        return np.not_equal(said, [item.speaker for item in test])[:, None]
