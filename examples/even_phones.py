"""A recogniser that takes every phone of a word to last equally long.

systems:
  recognisers:
    even: {call: "examples/even_phones.py:train", tune: {parts: [2, 3]}}
"""

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from speechrepro.features.mfcc import Mfcc

MFCC = Mfcc(low_hz=300, high_hz=3400)


def speech(samples, rate):
    """The frames from the first loud one to the last. c0 is 0 at its peak."""
    frames = MFCC(samples, rate)
    loud = np.flatnonzero(frames[:, 0] > -20)
    return frames[loud[0] : loud[-1] + 1] if len(loud) else frames


def train(training, lexicon, parts=2):
    """A classifier of frames learns each part of each phone, and a word sums its log posteriors."""
    phones = sorted({phone for ways in lexicon.values() for way in ways for phone in way})
    spelt = {word: [phones.index(phone) for phone in ways[0]] for word, ways in lexicon.items()}

    def labels(text, frames):
        said = np.array([phone for word in text.split() for phone in spelt[word]])
        step = np.arange(frames) * parts * len(said) // max(frames, 1)
        return parts * said[step // parts] + step % parts

    heard = [speech(u.samples, u.rate) for u in training]
    truth = [labels(u.text, len(x)) for u, x in zip(training, heard, strict=True)]
    classifier = LinearDiscriminantAnalysis().fit(np.vstack(heard), np.concatenate(truth))

    def score(samples, rate, words):
        frames = speech(samples, rate)
        table = np.full((len(frames), parts * len(phones)), -20.0)  # for a phone never heard
        if len(frames):
            table[:, classifier.classes_] = np.maximum(classifier.predict_log_proba(frames), -20)
        return [table[np.arange(len(frames)), labels(word, len(frames))].sum() for word in words]

    return score
