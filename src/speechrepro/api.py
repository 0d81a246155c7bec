"""The public Python API: scoring, endpoints and the protocols of systems (docs/installing.md)."""

from speechrepro.audio.read import read_audio
from speechrepro.core.errors import InputError, InputWarning
from speechrepro.endpoints.detect import Detection, Endpoints, find_endpoints
from speechrepro.scoring.hter import Det, Verification, det, hter
from speechrepro.scoring.speakers import SpeakerDraws
from speechrepro.scoring.trials import Trials, read_trials
from speechrepro.scoring.wer import WordErrors, score_files, word_errors
from speechrepro.systems.protocols import (
    Detector,
    Features,
    Recogniser,
    Rescorer,
    SpeakerScorer,
    Spoken,
    Transcriber,
    Verifier,
    WordScorer,
    World,
)

__all__ = [
    "Det",
    "Detection",
    "Detector",
    "Endpoints",
    "Features",
    "InputError",
    "InputWarning",
    "Recogniser",
    "Rescorer",
    "SpeakerDraws",
    "SpeakerScorer",
    "Spoken",
    "Transcriber",
    "Trials",
    "Verification",
    "Verifier",
    "WordErrors",
    "WordScorer",
    "World",
    "det",
    "find_endpoints",
    "hter",
    "read_audio",
    "read_trials",
    "score_files",
    "word_errors",
]
