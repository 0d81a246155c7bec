"""How well decoded voicing agrees with the signal, which the paper judged by eye (Figure 5)."""

from collections.abc import Sequence

import numpy as np

from speechrepro.core.parallel import progress
from speechrepro.corpus.manifest import Utterance
from speechrepro.features.voicing import voiced
from speechrepro.models.hamm.model import Hamm
from speechrepro.models.phone import PhoneModel
from speechrepro.scoring.significance import bootstrap, independent_units
from speechrepro.studies.words.results import Agreement, Voicing


def agreement(hamm: Hamm, base: PhoneModel, utterances: Sequence[Utterance]) -> Voicing:
    """The per cent of frames that agree, and Cohen's kappa, for the HAMM and two yardsticks.

    Both models are aligned with the word that was said, and a frame counts if neither calls it
    silence. The phone HMM's voicing is that which the mapping gives its phones.
    """
    of_phone = {phone: row[0].low[-1] for phone, row in hamm.diphones.mapping.targets.items()}
    counts: dict[str, list[np.ndarray]] = {"hamm": [], "phones": [], "always": []}
    speakers = []
    for utterance in progress(utterances, len(utterances), "Aligning"):
        audio = utterance.read()
        ours, theirs = hamm.trace(audio, utterance.text), base.trace(audio, utterance.text)
        if not (ours.segments and theirs.segments):
            continue
        speakers.append(utterance.speaker)
        decoded = ours.tracks["voicing"].values
        names, starts = zip(*theirs.segments, strict=True)
        phones = np.repeat(
            [of_phone.get(n, np.nan) for n in names], np.diff([*starts, len(decoded)])
        )
        speech = ~np.isnan(decoded + phones)
        heard = voiced(*audio, (ours.times[1:] + ours.times[:-1])[speech] / 2)
        for name, said in ("hamm", decoded[speech]), ("phones", phones[speech]), ("always", 1):
            counts[name].append(np.bincount(2 * np.int64(said) + heard, minlength=4))

    rows, (unit, units) = {}, independent_units(speakers)
    for name, table in counts.items():
        columns = np.reshape(table, (-1, 4)).T
        share = bootstrap(
            lambda a, b, c, d: 100 * (a + d) / (a + b + c + d),
            [np.bincount(unit, column) for column in columns],
            units,
        )
        joint = columns.sum(axis=1).reshape(2, 2) / columns.sum()
        chance = joint.sum(axis=0) @ joint.sum(axis=1)
        kappa = (np.trace(joint) - chance) / (1 - chance) if chance < 1 else 0.0
        rows[name] = Agreement(agreement=share, kappa=float(kappa))
    return Voicing(rows=rows, frames=int(columns.sum()), too_short=len(utterances) - len(table))
