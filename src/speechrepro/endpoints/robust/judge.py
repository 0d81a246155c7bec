"""``python -m speechrepro.endpoints.robust.judge DOWNLOADS`` tries designs on unheard corpora.

Each corpus is left out in turn from a smaller fit. The figures are the per cent of its endpoints
that lie within 100 ms: as it was recorded, with 0.3 s of margin at most; and in made-up scenes.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import expit

from speechrepro.core.parallel import parallel_map
from speechrepro.endpoints.robust import Robust, material
from speechrepro.endpoints.robust.features import RATE
from speechrepro.endpoints.robust.fit import SEED, Example, examples, labelled, train
from speechrepro.endpoints.robust.network import Network
from speechrepro.endpoints.robust.scenes import Scenes

SCENES, EPOCHS, CHANNELS = 8000, 4, (32, 48)
_MARGIN, _NEAR, _MOST = round(0.3 * RATE), 10, 600  # samples, frames, and clips of a corpus


def within(network: Network, clips: Sequence[Example]) -> float:
    """A clip that is refused has two misses."""
    near = []
    for features, speech, _ in (clip for clip in clips if clip.speech.any()):
        found = Robust().decide(expit(network.logits(features[None])[0])).decision
        first, last = np.flatnonzero(speech)[[0, -1]]
        ends = [np.inf] * 2 if found.error else [found.begin - first, found.end - last - 1]
        near += [abs(miss) <= _NEAR for miss in ends]
    return 100 * float(np.mean(near))


def recorded(speech: Sequence[material.Speech], corpus: str) -> list[Example]:
    clips = [clip for each in speech if each.corpus == corpus for clip in each.clips]
    some = [clip.within(_MARGIN, _MARGIN) for clip in clips[:: -(-len(clips) // _MOST)]]
    return list(parallel_map(labelled, some, corpus))


def main(downloads: Path) -> None:
    speech = material.speech(downloads)
    scenes = examples(Scenes(speech, material.noises(downloads)), SCENES, SEED)
    print("corpus,channels,recorded,scenes")
    for corpus in dict.fromkeys(each.corpus for each in speech):
        tests = recorded(speech, corpus), [scene for scene in scenes if scene.corpus == corpus]
        for channels in CHANNELS:
            network = train([s for s in scenes if s.corpus != corpus], channels, EPOCHS, SEED)
            print(corpus, channels, *(f"{within(network, own):.1f}" for own in tests), sep=",")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
