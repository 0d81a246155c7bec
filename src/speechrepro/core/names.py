"""What Kaldi, NeMo, SpeechBrain, Common Voice and others call the same column. Ours is first."""

from collections.abc import Iterable


def aliases(names: str) -> tuple[str, ...]:
    return tuple(names.split())


ID = aliases("id utt_id uttid utterance_id utt uid")
AUDIO = aliases(
    "audio audio_filepath audio_path audio_file wav wav_path wav_filename path file filename "
    "file_name filepath file_path"
)
TEXT = aliases("text transcript transcription sentence words wrd normalized_text txt")
SPEAKER = aliases("speaker speaker_id spk_id spkid spk client_id")
START = aliases("start offset start_time begin begin_time start_sec start_seconds")
END = aliases("end stop end_time stop_time end_sec end_seconds")
DURATION = aliases("duration dur duration_sec duration_seconds")


def first_of(usual: Iterable[str], names: Iterable[str]) -> str:
    """The first of a column's usual names that is among `names`, or an empty string."""
    present = {name.replace("-", "").replace("_", ""): name for name in sorted(names)}
    return next(filter(None, (present.get(name.replace("_", "")) for name in usual)), "")
