"""How well a map tells articulator positions (Hogden 1996, sections III.D and III.F).

Tracks are (frames, channels) with NaN in gaps. A figure that the data cannot give is NaN.
"""

import numpy as np


def regress(inputs: np.ndarray, tracks: np.ndarray) -> np.ndarray:
    """Eq. 20's coefficients (inputs + 1, channels), each channel from the rows that it has."""
    design = np.column_stack([inputs, np.ones(len(inputs))])
    weights = np.full((design.shape[1], tracks.shape[1]), np.nan)
    for channel, track in enumerate(tracks.T):
        known = np.isfinite(track)
        if known.sum() > design.shape[1]:
            weights[:, channel] = np.linalg.lstsq(design[known], track[known])[0]
    return weights


def predict(weights: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    return inputs @ weights[:-1] + weights[-1]


def agreement(predicted: np.ndarray, tracks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pearson's r and the RMS error of each channel. A constant channel has no r."""
    r, rms = np.full((2, tracks.shape[1]), np.nan)
    for channel, pair in enumerate(np.stack([predicted.T, tracks.T], axis=1)):
        guess, truth = pair[:, np.isfinite(pair).all(axis=0)]
        if len(truth) > 2:
            rms[channel] = np.sqrt(np.mean(np.square(guess - truth)))
            if truth.std() > 1e-9 * np.abs(truth).max() and guess.std() > 0:
                r[channel] = np.corrcoef(guess, truth)[0, 1]
    return r, rms


def code_means(codes: np.ndarray, tracks: np.ndarray, size: int) -> np.ndarray:
    """The mean measured position (size, channels) of each code."""
    known = np.isfinite(tracks)
    sums, counts = (
        np.column_stack([np.bincount(codes, column, size) for column in values.T])
        for values in (np.where(known, tracks, 0), known)
    )
    return sums / np.where(counts > 0, counts, np.nan)


def multiple_r(positions: np.ndarray, means: np.ndarray) -> np.ndarray:
    """The paper's r: of the codes' mean measured positions on their positions in the map."""
    return agreement(predict(regress(positions, means), positions), means)[0]


def plain(values: np.ndarray) -> list[float | None]:
    """For JSON: rounded, with None for NaN."""
    return [round(float(value), 5) if np.isfinite(value) else None for value in values]
