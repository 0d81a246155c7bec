"""The public Python API: scoring and endpoints. docs/installing.md has an example of each."""

from speechrepro.audio.read import read_audio
from speechrepro.core.errors import InputError, InputWarning
from speechrepro.endpoints.detect import Detection, Endpoints, find_endpoints
from speechrepro.scoring.hter import Det, Verification, det, hter
from speechrepro.scoring.speakers import SpeakerDraws
from speechrepro.scoring.trials import Trials, read_trials
from speechrepro.scoring.wer import WordErrors, score_files, word_errors

__all__ = [
    "Det",
    "Detection",
    "Endpoints",
    "InputError",
    "InputWarning",
    "SpeakerDraws",
    "Trials",
    "Verification",
    "WordErrors",
    "det",
    "find_endpoints",
    "hter",
    "read_audio",
    "read_trials",
    "score_files",
    "word_errors",
]
