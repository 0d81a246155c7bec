"""Section 4 as a whole: from every model's scores to the numbers that the report shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from speechrepro.core.parallel import progress
from speechrepro.core.settings import Settings
from speechrepro.scoring.transcripts import write_trn
from speechrepro.studies.common.choosing import least
from speechrepro.studies.words import published
from speechrepro.studies.words.evaluate import Measured, cut, measure, plain_cut, z_test
from speechrepro.studies.words.results import (
    CONTROLS,
    PLAIN,
    Comparison,
    Curve,
    OwnRun,
    Rate,
    Results,
    Sweep,
    Trained,
)
from speechrepro.studies.words.scores import Output, Scores, choose_weight


class Evaluation(Settings):
    weights: list[PositiveFloat] = Field(min_length=1)
    oracle_n: PositiveInt


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each model alone, and with `base` if it gives scores."""

    dev: Mapping[str, Output]
    test: Mapping[str, Output]
    noisy: Mapping[str, Sequence[Scores]]  # by SNR, the base's and the HAMM's
    training: dict[str, Trained]
    own: dict[str, OwnRun]  # the user's systems; those that did not fail are among the models
    speakers: Mapping[str, str]  # of the test utterances
    base: str
    sizes: Sequence[int]
    settings: Evaluation

    @cached_property
    def weights(self) -> dict[str, float]:
        return {
            name: choose_weight(_scores(self.dev[self.base]), other, self.settings.weights)
            for name, other in self.dev.items()
            if name != self.base and isinstance(other, Scores)
        }

    @cached_property
    def families(self) -> dict[str, list[str]]:
        families: dict[str, list[str]] = {}
        for name in self.test:
            families.setdefault(self._family(name), []).append(name)
        for name in self.weights:
            combined = families.setdefault(f"{self.base}+{self._family(name)}", [])
            combined.append(f"{self.base}+{name}")
        return families

    def _family(self, model: str) -> str:
        """That of ``arbitrary-3`` is ``arbitrary``."""
        return model if model in self.own else model.partition("-")[0]

    def _system(
        self, split: Mapping[str, Output], name: str, weight: float | None = None
    ) -> Output:
        if not (partner := name.partition("+")[2]):
            return split[name]
        weight = weight or self.weights[partner]
        return _scores(split[self.base]).combined(weight, _scores(split[partner]))

    def _measure(self, output: Output) -> dict[int, Measured]:
        return {n: measure(output, n, self.speakers, self.settings.oracle_n) for n in self.sizes}

    @cached_property
    def measured(self) -> dict[str, dict[int, Measured]]:
        names = list(chain(*self.families.values()))
        return {
            name: self._measure(self._system(self.test, name))
            for name in progress(names, len(names), "Scoring")
        }

    @cached_property
    def _at_paper_weight(self) -> dict[str, Output]:
        """Any other HAMM takes the weight of the paper's."""
        like = dict.fromkeys([*CONTROLS, PLAIN], "hamm")
        weights = {
            n: published.WEIGHTS.get(like.get(f := self._family(n), f)) for n in self.weights
        }
        return {
            f"{self.base}+{name}": self._system(self.test, f"{self.base}+{name}", weight)
            for name, weight in weights.items()
            if weight and name not in self.own
        }

    @cached_property
    def best_built_in(self) -> str:
        """The paper's system, or combination, with the least expected WER on dev."""
        names = [
            family
            for family, members in self.families.items()
            if members == [family] and not self.own.keys() & family.split("+")
        ]
        return least({n: self._system(self.dev, n).expected(self.sizes[-1]).sum() for n in names})

    def _pairs(self) -> Iterator[tuple[str, str]]:
        """Each is a rival and a system."""
        base, both = self.base, f"{self.base}+hamm"
        yield from ((rival, "hamm") for rival in (*CONTROLS, PLAIN))
        yield from [("hamm", base), (base, both)]
        for family in self.families:
            if (partner := family.partition("+")[2]) in self.own:
                yield base, family
            elif partner not in ("", "hamm"):
                yield family, both
            elif family in self.own:
                yield self.best_built_in, family

    def _compare(self, rival: str, system: str, size: int) -> Comparison:
        names, seeds = self.families[rival], self.families[rival] != [rival]
        rivals, own = [self.measured[name][size] for name in names], self.measured[system][size]
        speakers = [self.speakers[name] for name in sorted(own.hypotheses)]
        return Comparison(
            rival=rival,
            system=system,
            cut=cut([r.expected for r in rivals], own.expected, speakers, seeds=seeds),
            z_test=z_test([r.rate for r in rivals], own.rate, seeds=seeds),
            alternatives=self._alternatives(names, system) if size == self.sizes[-1] else {},
        )

    def _alternatives(self, rivals: Sequence[str], system: str) -> dict[str, float]:
        """The cut on the largest lexicons, under each other analysis that bears on it."""
        names, size = [*rivals, system], self.sizes[-1]
        main = [self.measured[name][size] for name in names]
        fit = np.all([m.fits for m in main], axis=0)
        errors = {
            "on the dealt lexicons alone": [m.counted for m in main],
            "on the words that every model can fit": [m.expected[fit] for m in main],
        }
        for smaller in self.sizes[:-1]:
            errors[f"on {smaller} words"] = [self.measured[n][smaller].expected for n in names]
        if (paper := self._at_paper_weight).keys() & names:
            errors["with the paper's weights"] = [
                paper[name].expected(size) if name in paper else m.expected
                for name, m in zip(names, main, strict=True)
            ]
        plain = {"hamm": PLAIN, f"{self.base}+hamm": f"{self.base}+{PLAIN}"}
        # A control has our additions, so it is no fair rival for a HAMM without them.
        unmatched = any(self._family(n.rpartition("+")[2]) in (*CONTROLS, PLAIN) for n in names)
        if PLAIN in self.test and plain.keys() & names and not unmatched:
            errors["with the HAMM as the paper describes it"] = [
                self.measured[plain.get(name, name)][size].expected for name in names
            ]
        return {how: plain_cut(each[:-1], each[-1]) for how, each in errors.items()}

    def _sweep(self, split: Mapping[str, Output]) -> dict[int, Curve]:
        sizes = sorted({self.sizes[0], self.sizes[-1]})
        systems = (self._system(split, f"{self.base}+hamm", w) for w in self.settings.weights)
        wers = [
            [100 * s.expected(n).mean() for n in sizes] for s in chain([split[self.base]], systems)
        ]
        return {
            size: Curve(alone=alone, combined=combined)
            for size, (alone, *combined) in zip(sizes, zip(*wers, strict=True), strict=True)
        }

    def _noise(self) -> dict[str, dict[str, Rate]]:
        """On the first of the largest lexicons in each group, with the weight from clean speech."""
        size, names = self.sizes[-1], (self.base, "hamm", f"{self.base}+hamm")
        clean = [_scores(self.test[name]).first(size) for name in names[:2]]
        return {
            snr: {
                name: measure(
                    self._system({self.base: a, "hamm": b}, name), size, self.speakers
                ).rate
                for name in names
            }
            for snr, (a, b) in {"clean": clean, **self.noisy}.items()
        }

    def write_trn(self, folder: Path) -> None:
        for size in self.sizes:
            write_trn(folder / str(size) / "ref.trn", self.test[self.base].references)
            for name, by_size in self.measured.items():
                write_trn(folder / str(size) / f"{name}.trn", by_size[size].hypotheses)

    def results(self) -> Results:
        tested, weights = self.test[self.base].references, self.settings.weights
        pairs = [pair for pair in self._pairs() if pair[0] in self.families]
        return Results(
            base=self.base,
            oracle_n=self.settings.oracle_n,
            test_speakers=len({self.speakers[name] for name in tested}),
            test_utterances=len(tested),
            homophones=len(self.speakers) - len(tested),
            families=self.families,
            systems={n: {s: m.rate for s, m in each.items()} for n, each in self.measured.items()},
            weights=self.weights,
            at_paper_weight={
                name: {size: m.rate.wer for size, m in self._measure(output).items()}
                for name, output in self._at_paper_weight.items()
                if name in self.families
            },
            sweep=Sweep(weights=weights, dev=self._sweep(self.dev), test=self._sweep(self.test)),
            best_built_in=self.best_built_in,
            comparisons={n: [self._compare(*pair, n) for pair in pairs] for n in self.sizes},
            noise=self._noise(),
            training=self.training,
            own=self.own,
        )


def _scores(output: Output) -> Scores:
    assert isinstance(output, Scores)  # built-in models give scores, and only scores get a weight
    return output
