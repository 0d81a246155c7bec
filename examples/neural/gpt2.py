"""A causal language model as a rescorer."""

import re
from functools import cache

import torch
from transformers import AutoModelForCausalLM, AutoTokenizer


@cache
def load(name):
    tokenizer = AutoTokenizer.from_pretrained(name)
    tokenizer.pad_token = tokenizer.eos_token
    return tokenizer, AutoModelForCausalLM.from_pretrained(name).eval()


@torch.inference_mode()
def score(texts, name="distilbert/distilgpt2"):
    tokenizer, model = load(name)
    # It has read sentences with capitals and full stops.
    written = [re.sub(r"\bi\b", "I", text) for text in texts]
    written = [f"{tokenizer.bos_token}{text[:1].upper()}{text[1:]}." for text in written]
    batch = tokenizer(written, padding=True, return_tensors="pt")
    logs = model(**batch).logits[:, :-1].log_softmax(-1).gather(2, batch.input_ids[:, 1:, None])
    return (logs[..., 0] * batch.attention_mask[:, 1:]).sum(1).tolist()
