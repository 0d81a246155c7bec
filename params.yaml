# Every key is checked before any work starts. Each study's page in docs/ explains its choices.

suite: demo  # one of those below; `make SUITE=open` picks another until a plain `make`

own_data: corpora  # DVC watches this directory for changes to your own corpora (docs/own-corpus.md)

# Your own methods, beside the papers' (docs/systems.md). For example:
#   detectors: {mine: {call: "my_vad.py:find", params: {margin: 0.02}}}
systems:
  detectors: {}
  verifiers: {}
  recognisers: {}
  transcribers: {}
  rescorers: {}
  features: {}

# A suite gives each study its corpus and sizes. It may list only some of them.
suites:
  demo:  # synthetic speech, made at run time
    words:
      corpus:
        recipe: espeak
        seed: 0
        train: {words: 256, voices: [m1, m2, m4, m7, f1, f2, f5]}
        dev: {words: 96, voices: [m5, f4]}
        test: {words: 160, voices: [m3, m6, f3]}
        distractors: 300
      sizes: [75, 150, 300, 600]  # of the lexicons; distractors fill one that is too large
      leave_out: [arbitrary-3, arbitrary-4, arbitrary-5, permutation-3, permutation-4, permutation-5]
    endpoints:
      corpus:
        recipe: espeak
        seed: 0
        digits: {snrs: [0, 5, 10, 15, 20, 30], reverberant: 0.25}  # dB, and a share of the calls
        phrases: {snrs: [10, 15, 20, 25, 30], reverberant: 0.25}
        train: [m1, m7, f1, klatt]  # the world model
        dev: [m2, f2, klatt2]
        test: [m3, m6, f3, f5, klatt3, Andy]
        strings: 2  # of digits, by each dev and test voice
        takes: 4  # of the pass-phrase, by each voice
        calls: 2  # by each dev and test voice
        keywords: 2  # in each call
      search: {budget: 30, seed: 0}  # the combinations that each detector tries on dev
    continuous:
      corpus:
        recipe: espeak
        seed: 0
        sentences: 16  # for each voice
        train: [m1, m2, m4, m7, m8, f1, f2, f5]
        dev: [m5, f4]
        test: [m3, m6, f3]
      folds: 0  # of cross-validation over the training speakers, beside the test set
      large: {words: 45}  # the same speech and words, with a general bigram
    malcom:
      corpus: {recipe: vocaltractlab, seed: 0, vowels: 6, diphone_vowels: 2, consonants: pbdg}
      speakers: {recipe: espeak, seed: 0, voices: [m1, m3, m7, f2], takes: 3}
      codes: 64  # the size of each codebook
      sweep:  # Figure 2
        dimensions: [2, 4, 8]
        cutoffs_hz: [5, 15]
        codebooks: 2  # the paper's r is their mean
        folds: 3  # of utterances, each held out in turn
    phrases:
      corpus: {recipe: espeak, seed: 0, voices: [m3, f2]}

  open:  # real recordings: one download, or SPEECHREPRO_MIRROR=DIR
    words:
      sealed: true
      corpus:
        recipe: librispeech
        new_speakers: {dev: 100, test: 54}  # tokens of each speaker, at most
      sizes: [75, 150, 300, 600]
      plain_hamm: true  # also train the HAMM as the paper describes it
      further:  # controls beyond those of words.controls; plain ones are as the paper describes
        [arbitrary-6, arbitrary-7, arbitrary-8, arbitrary-9, arbitrary-10,
         arbitrary_plain-1, arbitrary_plain-2, permutation_plain-1, permutation_plain-2]
      tune_transitions: true  # dev doubles or halves each model's transition weight
      transfer: [commons, calls]  # other corpora to test on
    endpoints:
      sealed: true  # its digit strings; the other sets have been seen
      corpus:
        recipe: recorded
        new_speakers: true
        seed: 0
        digits: {snrs: [0, 5, 10, 15, 20, 30], reverberant: 0.25}
        phrases: {snrs: [10, 15, 20, 25, 30], reverberant: 0.25}
      search: {budget: 200, seed: 0}
    continuous:
      sealed: true  # the large task's speakers; AN4 has been seen
      corpus:
        recipe: an4
        dev_every: 6  # one training speaker in six is held out as dev
        seed_minutes: 60  # of LibriSpeech, on which the seed model is trained
      folds: 2
      large:  # the paper's kind of task, on which its claims are judged
        corpus: {recipe: speechocean, dev_every: 5, seed_minutes: 60}
        bigram: general  # or the path of an ARPA file
        words: 33000
        pairs: 400000
      english: {sentences: 3}  # of each held-out speaker, to test the general recogniser on
    malcom:  # synthetic speech, but for the speakers: no open articulograph corpus is at hand
      sealed: true
      corpus: {recipe: vocaltractlab, seed: 2, rehearsal_seed: 0}
      speakers: {recipe: fsdd}
      codes: 256
      sweep:
        dimensions: [1, 2, 3, 4, 5, 6, 8]
        cutoffs_hz: [2, 4, 8, 15, 25, 40]
        codebooks: 10
        folds: 5
    phrases:
      sealed: true  # its Arabic speakers; FSDD and AN4 have been seen
      corpus: {recipe: fsdd, new_speakers: true, seed: 0, snr: 30}  # dB, of the added white noise

  commons:  # one speaker's words, each said alone
    words:
      corpus: {recipe: commons}
      sizes: [75, 150, 300, 600]

  quick:  # a sixth of one real corpus, to check an installation
    words:
      corpus: {recipe: commons, every: 6}
      sizes: [75, 300]
      leave_out: [arbitrary-3, arbitrary-4, arbitrary-5, permutation-3, permutation-4, permutation-5]

# Richardson 2000: isolated words that never occur in training (docs/words.md)
words:
  features:
    rate: 8000
    window_ms: 20
    hop_ms: 10
    low_hz: 100  # the 23 mel filters span the telephone band and its skirts, whatever the recording
    high_hz: 3800
    cepstra: 12
    c0: true
    deltas: 2  # the paper has first differences only
    normalise: gain  # none, gain (c0 below its peak) or mean (each coefficient's)
    mean_share: 0.5  # of the speech's mean cepstrum, which is subtracted
  lexicon_seed: 0  # deals the words into lexicons
  models:  # the phone HMMs; add a line to train and score another
    three_state: {called: 3state, states: 3, gaussians: 16, silence_states: 3}
    four_state: {called: 4state, states: 4, gaussians: 24, silence_states: 3}
  training:
    gain: 0.2  # per cent; a pass that gains less ends a round
    variance_floor: 0.01  # as a share of the variance of all frames
    min_frames: 20  # that each half of a split Gaussian must have
    variance_smoothing: 20  # imaginary frames with the state's average variance
  mapping: src/speechrepro/models/mappings/richardson2000.csv  # copy it to try your own
  hamm:
    gaussians: 2
    silence_gaussians: 32
    detours: false  # true lets an articulator move away from its next target
    power: 1  # interpolation weighs each target by its distance to minus this power
    min_occupancy: 20  # frames; a rarer state is removed unless a diphone needs it
    training:
      gain: 0.2
      beam: 40  # nats
      negligible: 0.001  # a posterior, or an arc's uses in a pass; 0 is exact, and slower
      smoothing: 3  # imaginary frames from each state's initial Gaussians
      transition_smoothing: 1
  controls:  # the seeds of the random mappings; add one, and only that one is trained
    arbitrary: [1, 2, 3, 4, 5]
    permutation: [1, 2, 3, 4, 5]
  decoding:  # the search is exact; the weight multiplies log transition probabilities
    phones: {nbest: 10, transition_weight: 2}
    hamm: {nbest: 10, transition_weight: 4}
  base: 4state  # the model that every other is combined with
  evaluation:
    weights: [0.1, 0.25, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 25, 50]  # of the base; dev picks one
    oracle_n: 10
  noise: {snrs: [30, 20, 10], seed: 0}  # dB of white noise on the test words
  example: accumulation  # the word in Figure 5, or else a test word of that length

# Ouzounov 2017: endpoint detection and speaker verification (docs/endpoints.md)
endpoints:
  detection:  # the values of the paper's section 5.2
    gdmd: {alpha: 0.6, gamma: 0.4, lifter: 32, delta: 3, order: 6}
    ltsd: {order: 6, e0: 70, e1: 90, gamma0: 15, gamma1: 10, alpha: 0.95, offset: 0}
    thresholds: {alpha1: 0.1, beta1: 1.1, alpha2: 0.05, beta2: 1.2, kappa: 0.5, peaks: 3}
    automaton:  # milliseconds
      max_quiet_time: 2000
      beg_time: 300
      max_state_time: 1500
      up_time1: 200
      up_time2: 100
      middle_time: 200
      min_length_time: 500
      end_time: 500
    hangover: {buffer: 7, possible: 3, likely: 4, short: 5, medium: 23}  # frames
    energy: {threshold: 0.3}  # the control; a share of the way from the background to the peak
  on_calls:  # in place of those on the keywords of calls: the paper's values for BG-SRDat
    ltsd: {e0: 60, gamma0: 20, gamma1: 6, offset: 2}
  # The values that the search may give a detector on dev; it starts from the first of each list.
  tuning:  # {} turns it off
    all:  # for every detector that has the part; a detector's name, such as ltsd-h, gives it its own
      gdmd:
        alpha: [0.6, 0.1, 0.2, 0.4, 0.8, 1]
        gamma: [0.4, 0.02, 0.1, 0.2, 0.6, 0.9]
        lifter: [32, 2, 8, 16, 64, 128]
        delta: [3, 1, 2, 6, 12, 24]
        order: [6, 0, 1, 2, 4, 10, 16, 24]
        smoothing: [5, 1, 3, 9, 15, 25]
      ltsd:
        order: [6, 0, 1, 2, 4, 10, 16, 24]
        e0: [70, 10, 20, 30, 40, 50, 60, 74]
        e1: [90, 75, 80, 85, 100, 110]
        gamma0: [15, 5, 10, 20, 25, 30, 35, 45, 60]
        gamma1: [10, -5, 0, 3, 6, 14, 20]
        alpha: [0.95, 0.5, 0.8, 0.9, 0.98, 0.995, 1]
        offset: [0, -6, -4, -2, 2, 4, 6, 10]
        noise_frames: [10, 2, 5, 15, 25, 40]
      thresholds:
        alpha1: [0.1, 0, 0.2, 0.3, 0.45, 0.6, 0.8, 1]
        beta1: [1.1, 1, 1.2, 1.4, 1.7, 2.2]
        alpha2: [0.05, 0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1]
        beta2: [1.2, 1, 1.1, 1.4, 1.7, 2.2]
        kappa: [0.5, 0, 0.25, 0.75, 1]
        peaks: [3, 1, 2, 5, 8, 12]
      automaton:
        max_quiet_time: [2000, 500, 1000, 4000]
        beg_time: [300, 0, 50, 100, 200, 500]
        max_state_time: [1500, 100, 200, 400, 800, 3000]
        up_time1: [200, 10, 30, 60, 100, 400]
        up_time2: [100, 10, 30, 60, 150, 250]
        middle_time: [200, 20, 50, 100, 400, 800]
        min_length_time: [500, 0, 100, 200, 350, 700]
        end_time: [500, 0, 100, 200, 350, 800]
      hangover:
        buffer: [7, 2, 4, 5, 10, 14, 20]
        possible: [3, 1, 2, 5, 7, 10, 14]
        likely: [4, 1, 2, 6, 8, 10, 14]
        short: [5, 1, 2, 8, 12, 18]
        medium: [23, 1, 3, 6, 10, 15, 30]
      energy:
        threshold: [0.3, 0.1, 0.2, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9]
      webrtc:  # its flags are 0 or 1, so it has no threshold to tune
        mode: [3, 0, 1, 2]
        peak_db: [-12, 0, -6, -18, -24, -30, -40]
        min_speech: [250, 0, 50, 100, 170, 400]
        min_pause: [100, 0, 50, 200, 300, 500]
      silero:
        threshold: [0.5, 0.05, 0.2, 0.35, 0.65, 0.8, 0.9, 0.98]
        min_speech: [250, 0, 50, 100, 170, 400]
        min_pause: [100, 0, 50, 200, 300, 500]
      robust:
        threshold: [0.5, 0.05, 0.2, 0.35, 0.65, 0.8, 0.9, 0.98]
        min_speech: [100, 0, 50, 170, 250, 400]
        min_pause: [0, 50, 100, 200, 300, 500]
        likely: [0.7, 0, 0.9, 0.99, 0.999]
        sure: [0.99, 0, 0.9, 0.999]
  features:
    window_ms: 30
    cepstra: 14
    c0: false
    deltas: 0
    normalise: mean
    range_db: 40  # mel energies are floored this far below a phrase's largest
  trials:
    seed: 0
    calls: 4  # across calls: at most this many of one caller
    impostors: 20  # and this many takes against each enrolled one
    repetitions: 5  # pass-phrases: of two-fold cross-validation
    threshold: 0.5  # and the share of the way from the impostors' mean score to the client's own
  dtw: {frames: 100, cohort: 3}  # every take is brought to this length
  hmm: {states: 35, gaussians: 2, relevance: 4}  # this topology is for a corpus without dev speakers
  topologies: {states: [5, 18, 35, 70], gaussians: [1, 2, 4, 8, 16]}  # tried on the dev speakers

# Chueh 2006: continuous speech, and joint maximum-entropy training (docs/continuous.md)
continuous:
  features:  # the study uses wide; `speechrepro recognize` picks the band that a recording fills
    wide: {rate: 16000, low_hz: 60, high_hz: 7600, filters: 26, deltas: 2}
    narrow: {rate: 8000, low_hz: 250, high_hz: 3500, filters: 20, deltas: 2}
  acoustics:  # of the models that are trained on the corpus alone
    states: 300  # at most, after tying
    state_frames: 100  # that each side of a tree's question must have
    gaussians: 8
    cross_word: false  # true lets triphone contexts cross word boundaries
    mean_frames: 100  # imaginary average frames in a speaker's cepstral mean
    transform_frames: 100  # and in a speaker's fMLLR transform
    rounds: 3  # of speaker-adaptive training
    training:  # the keys of words.training
      {min_passes: 2, max_passes: 3, variance_floor: 0.05, min_frames: 40, variance_smoothing: 100}
  seed_acoustics: {states: 800, rounds: 2}  # the same keys, for the seed model
  map_frames: 10  # what the seed model counts for in each state
  # In nats. Dev then chooses the weight, the penalty and, but for the baseline, transitions.
  search: {weight: 14, penalty: 24, transitions: 1, beam: 200}
  nbest: {adapt: 6, test: 10}  # the lengths of the lists; dev's are as long as test's
  maxent:
    optimiser: gis  # or lbfgs; the other one is run as a variant
    competitors: 5  # N; the systems called paper-* have the paper's 1, and gis
    scale: 0.01  # multiplies scores before they become posteriors
    # The standard deviation of each group's prior, in nats.
    priors: {ngram: 30, initial: 5, transition: 5, mixture: 5, first: 4, second: 0.7}
    rounds: 3  # of EM, at most
    steps: 40  # of the optimiser in each round; dev chooses the one to keep
    patience: 20  # steps without a gain on dev, after which training stops
  transcriber_beam: 250  # nats, for the models trained on all the speech
  large:  # in place of the keys above, for a suite's large task
    acoustics: {states: 800, rounds: 2}
    map_frames: 3
    # word_beam is a share of beam; active is the most phones that outlive a frame.
    search: {weight: 14, penalty: 20, beam: 180, word_beam: 0.5, active: 4000}
    maxent:
      optimiser: lbfgs
      competitors: 5
      scale: 0.03
      reach: 150  # nats; a training list whose reference is further behind is left out
      priors: {ngram: 30, initial: 1.5, transition: 1.5, mixture: 1.5, first: 0.8, second: 0.15}
      widths: [0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16]  # dev multiplies the priors by one of these
      rounds: 4
  english:
    acoustics: {states: 1500, gaussians: 16, cross_word: true, rounds: 2}
    search: {weight: 14, penalty: 25, beam: 220, word_beam: 0.6, active: 20000}

# Hogden 1996: articulator paths learnt from sound alone (docs/malcom.md)
malcom:
  features:
    rate: 16000  # or the corpus's rate key, if that is lower
    window_ms: 25
    hop_ms: 10
    coefficients: 32
    speech_db: 40  # speech lies within this of the loudest frame
    noise_db: 10  # and this far above the noise round it
  learning:  # of full MALCOM
    rounds: 6
    path_steps: 4  # in each round
    map_steps: 4
    floor: 0.01  # the share of P(code | position) that is spread evenly
  maps:  # of each experiment; the seed is the codebook's
    inversion: {dimensions: 4, cutoff_hz: 15, seed: 0}
    diphones: {dimensions: 4, cutoff_hz: 15, seed: 0}
    coding: {dimensions: 3, cutoff_hz: 6, seed: 0}
    speakers: {dimensions: 2, cutoff_hz: 5, seed: 0}
  hmms:  # the diphones' opponents
    states: 5
    training: {variance_floor: 0.1}  # as a share of the variance of all frames
  tuning:  # dev chooses these for diphones, in place of the paper's sizes above
    dimensions: [1, 2, 3, 4, 6, 8, 12, 16]
    states: [1, 2, 3, 5, 8, 12, 16, 24]
    fewest_dev: 50  # utterances, a fifth of those for training; with fewer, nothing is tuned
  codebooks: 3  # diphones and coding are repeated with so many seeds
  path_steps: 10  # toward the best path of a test utterance
  coding:  # the encoder takes what costs least on the training split
    steps: [1, 2, 3, 4, 6, 8, 12]  # of the path's quantiser
    widenings: [0.8, 1, 1.2, 1.5, 2]  # of the map's Gaussians

# Strozek 2004: the phrase recogniser (docs/phrases.md)
phrases:
  features:  # every model is trained on bands and on mfcc
    bands:
      rate: 8000
      window: 128  # samples; the paper has 1024 at 11025 Hz
      overlap: 0.25
      preemphasis: 0.9
      bands: 16
    mfcc: {rate: 8000, window_ms: 25, hop_ms: 10, cepstra: 12, deltas: 1}
    long: {rate: 11025, window: 1024}  # the paper's own window, for the fixed model alone
  training:
    passes: 5  # at most, for each size of mixture
    variance_floor: 0.01  # as a share of the variance of all frames
    variance_smoothing: 100  # imaginary frames with the average variance of all nodes
    min_frames: 20  # that each half of a split Gaussian must have
  personal:  # a model for each speaker, as in the paper
    nodes: [10, 15, 20, 25, 30, 40, 50]  # for each phrase, in the fixed model; dev chooses
    per_phoneme: [1, 2, 3, 4, 5, 6, 8]  # nodes, in the whole, basic and context models; dev chooses
    long_nodes: [2, 3, 4, 5, 6, 8, 12]  # for each phrase, with the long window; dev chooses
  pooled:  # one model for all speakers; dev chooses. A paced model has its nodes in each second.
    - {kind: paced, nodes: 25, gaussians: 1}
    - {kind: paced, nodes: 25, gaussians: 4}
    - {kind: paced, nodes: 25, gaussians: 8}
  connected:  # nodes for each word, without and with junction nodes; dev chooses
    - {kind: words, nodes: 10, gaussians: 4}
    - {kind: connected, nodes: 10, gaussians: 4}
  thresholds: [0.1, 0.2, 0.5, 1, 1.5, 2, 3, 5, 8, 15, 30]  # h: paths above (1 + h) times the best go
  word_penalties: [-40, 0, 40, 80, 160, 320, 640, 1280]  # nats for each word of a string; dev chooses
