# Every key is checked before any work starts. Each study's page in docs/ explains its choices.

suite: demo  # one of those below; `make SUITE=open` picks another for one run

own_data: corpora  # DVC watches this directory for changes to your own corpora (docs/own-corpus.md)

# A suite gives each study its corpus and sizes. `make` runs the studies that the suite lists.
suites:
  demo:  # synthetic speech, made at run time
    words:
      corpus:
        recipe: espeak
        seed: 0
        train: {words: 600, voices: [m1, m2, m4, m7, f1, f2, f5]}
        dev: {words: 75, voices: [m5, f4]}
        test: {words: 150, voices: [m3, m6, f3]}
      sizes: [75, 150, 300, 600]  # of the lexicons; training words fill one that is too large

  open:  # real recordings: one download, or SPEECHREPRO_MIRROR=DIR
    words:
      corpus: {recipe: commons}
      sizes: [75, 150, 300, 600]

  quick:  # a third of one real corpus, to check an installation
    words:
      corpus: {recipe: commons, every: 3}
      sizes: [75, 600]

# Richardson 2000: isolated words that never occur in training (docs/words.md)
words:
  features:
    rate: 8000
    window_ms: 25
    hop_ms: 10
    low_hz: 100  # the span of the 23 mel filters
    high_hz: 3900
    cepstra: 12
    c0: true
    deltas: 1  # 2 adds second differences
    normalise: gain  # none, gain (c0 below its peak) or mean (each coefficient's)
  lexicon_seed: 0  # deals the words into lexicons
  models:  # the phone HMMs; add a line to train and score another
    3state: {states: 3, gaussians: 16, silence_states: 3}
    4state: {states: 4, gaussians: 24, silence_states: 3}
  training:
    gain: 0.2  # per cent; a pass that gains less ends a round
    variance_floor: 0.01  # as a share of the variance of all frames
    min_frames: 20  # that each half of a split Gaussian must have
    variance_smoothing: 20  # imaginary frames with the state's average variance
  decoding:
    nbest: 10
    beam: 150  # nats
