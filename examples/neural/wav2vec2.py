"""wav2vec 2.0 as a transcriber, and one of its layers as features."""

from functools import cache

import soxr
import torch
from transformers import AutoModelForCTC, AutoProcessor, logging

RATE, HOP, WINDOW = 16000, 320, 400
logging.set_verbosity_error()


@cache
def load(name):
    return AutoProcessor.from_pretrained(name), AutoModelForCTC.from_pretrained(name).eval()


def heard(processor, samples, rate):
    sound = soxr.resample(samples, rate, RATE)
    inputs = processor(sound, sampling_rate=RATE, return_tensors="pt").input_values
    return torch.nn.functional.pad(inputs, (0, max(WINDOW - len(sound), 0)))


@torch.inference_mode()
def transcribe(samples, rate, name="facebook/wav2vec2-base-960h"):
    processor, model = load(name)
    return processor.decode(model(heard(processor, samples, rate)).logits[0].argmax(-1))


@torch.inference_mode()
def extract(samples, rate, name="facebook/wav2vec2-base-960h", layer=6):
    processor, model = load(name)
    layers = model(heard(processor, samples, rate), output_hidden_states=True).hidden_states
    return layers[layer][0].numpy(), RATE / HOP
