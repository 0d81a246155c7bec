"""Score the proposed experiments. The utterance is the unit that is resampled."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from speechrepro.models.malcom.atlas import Atlas
from speechrepro.scoring.significance import bootstrap, paired_test, rate_interval
from speechrepro.scoring.transcripts import write_trn
from speechrepro.studies.malcom.coding import Coding, code
from speechrepro.studies.malcom.diphones import SIDES, Recognisers, cut
from speechrepro.studies.malcom.features import Speech
from speechrepro.studies.malcom.results import Bits, Diphones, Errors, Speakers
from speechrepro.studies.malcom.speakers import identify


def score_answers(
    ids: Sequence[str], truth: Sequence[str], answers: Mapping[str, Sequence[str]], folder: Path
) -> dict[str, Errors]:
    """Error rates, each paired with MALCOM's, and trn files. Each id has as many answers."""
    expected = np.reshape(truth, (len(ids), -1))
    given = {name: np.reshape(said, expected.shape) for name, said in answers.items()}
    for name, rows in {"ref": expected, **given}.items():
        write_trn(folder / f"{name}.trn", dict(zip(ids, map(" ".join, rows), strict=True)))
    totals, systems = np.full(len(ids), expected.shape[1]), {}
    ours = (given["malcom"] != expected).sum(axis=1)
    for name, rows in given.items():
        errors = (wrong := rows != expected).sum(axis=1)
        lead = bootstrap(lambda a, b, n: 100 * (a - b) / n, [errors, ours, totals])
        systems[name] = Errors(
            errors=int(wrong.sum()),
            trials=wrong.size,
            by_position=(100 * wrong.mean(axis=0)).tolist(),
            ci95=rate_interval(errors, totals),
            p_value=paired_test(errors, ours),
            malcom_lead=lead,
        )
    return systems


def score_diphones(speech: Speech, recognisers: Recognisers, folder: Path) -> Diphones:
    """A diphone that training lacks is an error for every system."""
    tokens = cut(test := speech.part("test"))
    answers = recognisers.recognise(tokens)
    systems = score_answers([i.id for i in test], [t.name for t in tokens], answers, folder)
    known = Counter(side for side, _ in recognisers.diphones)
    return Diphones(systems=systems, choices={side: known[side] for side in SIDES})


def score_speakers(speech: Speech, atlas: Atlas, path_steps: int, folder: Path) -> Speakers:
    test = speech.part("test")
    answers = identify(atlas, speech.part("train"), test, path_steps)

    def words(names: Sequence[str]) -> list[str]:
        return ["_".join(name.split()) for name in names]

    said = {system: words(names) for system, names in answers.items()}
    systems = score_answers([i.id for i in test], words([i.speaker for i in test]), said, folder)
    return Speakers(systems=systems, speakers=len(atlas.maps))


def score_coding(speech: Speech, atlas: Atlas, settings: Coding, path_steps: int) -> Bits:
    """Bits a second, and what MALCOM saves on each kind of entropy coding."""
    train, test = (
        [atlas.codebook.encode(item.cepstra) for item in speech.part(split)]
        for split in ("train", "test")
    )
    bits, step, widening = code(
        atlas.maps["all"], train, test, atlas.cutoffs["all"], settings, path_steps
    )
    bits["malcom"] = bits["path"] + bits["residual"]
    seconds = np.array([len(codes) for codes in test]) / speech.frame_rate
    savings = {
        name: bootstrap(lambda a, b, s: (a - b) / s, [bits[name], bits["malcom"], seconds])
        for name in ("plain", "first_order")
    }
    rates = {name: float(cost.sum() / seconds.sum()) for name, cost in bits.items()}
    return Bits(
        rates=rates, savings=savings, step=step, widening=widening, frame_rate=speech.frame_rate
    )
