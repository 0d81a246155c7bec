import kaldi_native_fbank as kaldi
import numpy as np
import pytest

from speechrepro.corpus.manifest import Utterance, write_corpus
from speechrepro.features.archive import Archive
from speechrepro.features.mfcc import Mfcc, delta
from speechrepro.features.voicing import voiced

SOUND = (np.random.default_rng(0).normal(0, 0.1, 50_000) * np.hanning(50_000) ** 0.5).astype("f")


def test_the_cepstra_equal_kaldis():
    options = kaldi.MfccOptions()
    options.frame_opts.samp_freq, options.frame_opts.dither = 8000, 0
    options.frame_opts.window_type = "hamming"
    options.mel_opts.num_bins, options.mel_opts.low_freq, options.mel_opts.high_freq = 23, 100, 3900
    options.use_energy, options.cepstral_lifter = False, 0
    peer = kaldi.OnlineMfcc(options)
    peer.accept_waveform(8000, SOUND)
    theirs = [peer.get_frame(i) for i in range(peer.num_frames_ready)]
    np.testing.assert_allclose(Mfcc(deltas=0, normalise="none")(SOUND, 8000), theirs, atol=2e-3)


def test_gain_silence_and_short_signals():
    front_end, padded = Mfcc(), np.pad(SOUND, 2000)
    np.testing.assert_allclose(front_end(padded / 100, 8000), front_end(padded, 8000), atol=1e-3)
    assert np.isfinite(front_end(np.zeros(800), 8000)).all()
    assert front_end(np.zeros(16000), 16000).shape == (98, 26)
    assert front_end(np.zeros(100), 8000).shape == (0, 26)
    np.testing.assert_allclose(delta(3 * np.arange(9.0)[:, None])[2:-2], 3)


@pytest.mark.parametrize("lazy", [False, True])
def test_an_archive_gives_back_each_utterance(tmp_path, lazy):
    clips = {"a": SOUND[:3000], "tiny": SOUND[:50], "007": SOUND[9000:20000]}
    rows = ((Utterance(name, text="NA"), samples) for name, samples in clips.items())
    Archive.extract(write_corpus(tmp_path, rows, 8000), Mfcc()).save(tmp_path / "features")
    archive = Archive.load(tmp_path / "features", lazy=lazy)
    assert (archive.ids, archive.texts) == (list(clips), ["NA"] * 3)
    for features, samples in zip(archive.features, clips.values(), strict=True):
        np.testing.assert_allclose(features, Mfcc(**archive.front_end)(samples, 8000), atol=0.1)


@pytest.mark.parametrize("pitch", [90, 220])
def test_voicing_tells_pulses_from_noise_and_silence(pitch):
    pulses = np.convolve(np.arange(4000) % (8000 // pitch) == 0, np.sin(np.arange(20) / 2), "same")
    samples = np.concatenate([pulses, 5 * SOUND[20000:24000], np.zeros(4000)])
    times = np.linspace(0.05, 0.45, 20) + np.array([[0], [0.5], [1]])
    assert voiced(samples, 8000, times.ravel()).tolist() == [True] * 20 + [False] * 40


def test_a_share_of_the_loud_frames_mean_is_subtracted():
    noise = np.random.default_rng(0).normal(size=16000)
    word = np.r_[np.diff(noise[:4001]), 1e-3 * noise[4000:]]  # a tilted sound, and a long pause
    plain, half = (Mfcc(mean_share=share)(word, 8000) for share in (0, 0.5))
    shift = np.r_[0, plain[:50, 1:13].mean(axis=0) / 2, np.zeros(13)]
    np.testing.assert_allclose(half, plain - shift, atol=1e-3)
