"""Whisper as a transcriber."""

from functools import cache

import soxr
import torch
from transformers import AutoModelForSpeechSeq2Seq, AutoProcessor, logging

RATE = 16000
logging.set_verbosity_error()


@cache
def load(name):
    processor = AutoProcessor.from_pretrained(name)
    model = AutoModelForSpeechSeq2Seq.from_pretrained(name).eval()
    # The references spell their numbers out, so it may not write digits.
    tokens = processor.tokenizer.get_vocab().items()
    digits = [n for token, n in tokens if any(c in "0123456789" for c in token)]
    model.generation_config.suppress_tokens += digits
    return processor, model


@torch.inference_mode()
def transcribe(samples, rate, name="openai/whisper-tiny", language="en"):
    processor, model = load(name)
    inputs = processor(soxr.resample(samples, rate, RATE), sampling_rate=RATE, return_tensors="pt")
    most = 10 + 8 * len(samples) // rate  # so that it cannot repeat itself for long
    tokens = model.generate(inputs.input_features, language=language, max_new_tokens=most)
    return processor.decode(tokens[0], skip_special_tokens=True)
