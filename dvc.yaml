# `python -m stages words.prepare` runs stages/words/prepare.py.
# check_params writes two kinds of dep for the other stages:
#   data/code/words.prepare                     the hash of each module that the script imports
#   data/<suite>/project/checked/words.sizes    the param suites.<suite>.words.sizes, if it is there
# The stages that the suite does without end at once, and leave stand-ins for their outputs.
# A study's stages are listed in an order in which they can run.

stages:
  check_params:
    cmd: python -m stages shared.check
    deps:
      - src/speechrepro
      - stages
      - params.yaml
      - registrations
      - ${own_data}
      - ${words.mapping}
    outs:
      - data/code
      - .watched: {cache: false}
      - data/${suite}/project/checked
      - data/${suite}/project/headlines.json
      - data/${suite}/project/runs/check.json

  # Richardson 2000: isolated words

  prepare_words:
    cmd: python -m stages words.prepare
    deps:
      - data/code/words.prepare
      - data/${suite}/project/checked/words.corpus
      - data/${suite}/project/checked/words
      - data/${suite}/project/checked/words.sealed
      - data/${suite}/project/checked/words-registered
    outs:
      - data/${suite}/words/corpus
      - data/${suite}/words/runs/prepare.json

  extract_words:
    cmd: python -m stages words.extract
    params: [words.features]
    deps:
      - data/code/words.extract
      - data/${suite}/words/corpus
    outs:
      - data/${suite}/words/features
      - data/${suite}/words/runs/extract.json

  draw_lexicons:
    cmd: python -m stages words.draw
    params:
      - words.lexicon_seed
    deps:
      - data/code/words.draw
      - data/${suite}/project/checked/words.sizes
      - data/${suite}/words/corpus
    outs:
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/runs/draw.json

  train_phones:
    foreach: ${words.models}
    do:
      cmd: python -m stages words.train_phones ${item.called}
      params:
        - words.models.${key}
        - words.training
      deps:
        - data/code/words.train_phones
        - data/${suite}/words/corpus/lexicon.txt
        - data/${suite}/words/features/train
      outs:
        - data/${suite}/words/trained/${item.called}
        - data/${suite}/words/training/${item.called}.json
        - data/${suite}/words/runs/train_phones-${item.called}.json
      plots:
        - data/${suite}/words/training/${item.called}.csv: {x: pass, y: log_likelihood}

  train_hamm:
    cmd: python -m stages words.train_hamm hamm
    params: [words.mapping, words.hamm]
    deps:
      - data/code/words.train_hamm
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
    outs:
      - data/${suite}/words/trained/hamm
      - data/${suite}/words/training/hamm.json
      - data/${suite}/words/runs/train_hamm-hamm.json
    plots:
      - data/${suite}/words/training/hamm.csv: {x: pass, y: log_likelihood}

  train_arbitrary: &train_control
    matrix:
      control: [arbitrary]
      seed: ${words.controls.arbitrary}
    cmd: python -m stages words.train_hamm ${key}
    params: [words.mapping, words.hamm]
    deps:
      - data/code/words.train_hamm
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
      - data/${suite}/project/checked/words.leave_out
    outs:
      - data/${suite}/words/trained/${key}
      - data/${suite}/words/training/${key}.json
      - data/${suite}/words/training/${key}.csv
      - data/${suite}/words/runs/train_hamm-${key}.json

  train_permutation:
    <<: *train_control
    matrix:
      control: [permutation]
      seed: ${words.controls.permutation}

  train_plain:
    <<: *train_control
    matrix:
      model: [hamm_plain]
    deps:
      - data/code/words.train_hamm
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
      - data/${suite}/project/checked/words.plain_hamm

  train_further:
    cmd: python -m stages words.train_hamm further-controls
    params: [words.mapping, words.hamm]
    deps:
      - data/code/words.train_hamm
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
      - data/${suite}/project/checked/words.further
    outs:
      - data/${suite}/words/trained/further-controls
      - data/${suite}/words/training/further-controls
      - data/${suite}/words/runs/train_hamm-further-controls.json

  decode_phones:
    foreach: ${words.models}
    do:
      cmd: python -m stages words.decode_phones ${item.called}
      params: [words.decoding.phones]
      deps:
        - data/code/words.decode_phones
        - data/${suite}/project/checked/words.tune_transitions
        - data/${suite}/words/features/dev
        - data/${suite}/words/features/test
        - data/${suite}/words/lexicons.json
        - data/${suite}/words/trained/${item.called}
      outs:
        - data/${suite}/words/models/${item.called}
        - data/${suite}/words/scores/${item.called}
        - data/${suite}/words/nbest/${item.called}.csv
        - data/${suite}/words/runs/decode_phones-${item.called}.json

  decode_hamm: &decode_hamm
    matrix:
      model: [hamm]
    cmd: python -m stages words.decode_hamm ${key}
    params: [words.decoding.hamm]
    deps:
      - data/code/words.decode_hamm
      - data/${suite}/project/checked/words.tune_transitions
      - data/${suite}/words/features/dev
      - data/${suite}/words/features/test
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/trained/${key}
    outs:
      - data/${suite}/words/models/${key}
      - data/${suite}/words/scores/${key}
      - data/${suite}/words/nbest/${key}.csv
      - data/${suite}/words/runs/decode_hamm-${key}.json

  decode_arbitrary:
    <<: *decode_hamm
    matrix:
      control: [arbitrary]
      seed: ${words.controls.arbitrary}

  decode_permutation:
    <<: *decode_hamm
    matrix:
      control: [permutation]
      seed: ${words.controls.permutation}

  decode_plain:
    <<: *decode_hamm
    matrix:
      model: [hamm_plain]

  decode_further:
    cmd: python -m stages words.decode_hamm further-controls
    params: [words.decoding.hamm]
    deps:
      - data/code/words.decode_hamm
      - data/${suite}/project/checked/words.further
      - data/${suite}/project/checked/words.tune_transitions
      - data/${suite}/words/features/dev
      - data/${suite}/words/features/test
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/trained/further-controls
    outs:
      - data/${suite}/words/models/further-controls
      - data/${suite}/words/scores/further-controls
      - data/${suite}/words/nbest/further-controls
      - data/${suite}/words/runs/decode_hamm-further-controls.json

  decode_own:
    foreach: ${systems.recognisers}
    do:
      cmd: python -m stages words.decode_own ${key}
      params:
        - systems.recognisers.${key}
        - words.evaluation.oracle_n
      deps:
        - data/code/words.decode_own
        - data/code/systems/recognisers.${key}
        - data/${suite}/words/corpus
        - data/${suite}/words/lexicons.json
      outs:
        - data/${suite}/words/scores/own.${key}
        - data/${suite}/words/nbest/${key}.csv
        - data/${suite}/words/runs/decode_own-${key}.json

  decode_noise:
    cmd: python -m stages words.decode_noise
    params: [words.base, words.noise]
    deps:
      - data/code/words.decode_noise
      - data/${suite}/words/corpus
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/models/${words.base}
      - data/${suite}/words/models/hamm
    outs:
      - data/${suite}/words/noise
      - data/${suite}/words/runs/decode_noise.json

  transfer_words:
    cmd: python -m stages words.transfer
    params: [words.base, words.evaluation.weights]
    deps:
      - data/code/words.transfer
      - data/${suite}/project/checked/words.transfer
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/models/${words.base}
      - data/${suite}/words/models/hamm
      - data/${suite}/words/scores/${words.base}
      - data/${suite}/words/scores/hamm
    outs:
      - data/${suite}/words/transfer.json
      - data/${suite}/words/runs/transfer.json

  align_words:
    cmd: python -m stages words.align
    params: [words.base]
    deps:
      - data/code/words.align
      - data/${suite}/words/corpus
      - data/${suite}/words/models/${words.base}
      - data/${suite}/words/models/hamm
    outs:
      - data/${suite}/words/voicing.json
      - data/${suite}/words/runs/align.json

  evaluate_words:
    cmd: python -m stages words.evaluate
    params:
      - words.base
      - words.models
      - words.controls
      - words.evaluation
      - words.noise.snrs
      - systems.recognisers
    deps:
      - data/code/words.evaluate
      - data/${suite}/project/checked/words.leave_out
      - data/${suite}/project/checked/words.plain_hamm
      - data/${suite}/project/checked/words.further
      - data/${suite}/words/corpus/manifest.csv
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/noise
      - data/${suite}/words/scores
      - data/${suite}/words/training
    outs:
      - data/${suite}/words/trn
      - data/${suite}/words/results.json
      - data/${suite}/words/runs/evaluate.json

  report_words:
    cmd: python -m stages words.report
    params: [words.example]
    deps:
      - data/code/words.report
      - data/${suite}/words/corpus
      - data/${suite}/words/models/hamm
      - data/${suite}/words/results.json
      - data/${suite}/words/transfer.json
      - data/${suite}/words/voicing.json
    outs:
      - data/${suite}/sections/words
      - data/${suite}/words/runs/report.json

  # Ouzounov 2017: endpoints and speaker verification

  prepare_endpoints:
    cmd: python -m stages endpoints.prepare
    deps:
      - data/code/endpoints.prepare
      - data/${suite}/project/checked/endpoints.corpus
      - data/${suite}/project/checked/endpoints
      - data/${suite}/project/checked/endpoints.sealed
      - data/${suite}/project/checked/endpoints-registered
    outs:
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/runs/prepare.json

  detect_endpoints:
    cmd: python -m stages endpoints.detect
    params:
      - endpoints.detection
      - endpoints.on_calls
      - endpoints.tuning
    deps:
      - data/code/endpoints.detect
      - data/${suite}/project/checked/endpoints.search
      - data/${suite}/endpoints/corpus
      - src/speechrepro/endpoints/robust/weights.json
    outs:
      - data/${suite}/endpoints/endpoints.json
      - data/${suite}/endpoints/runs/detect.json

  verify_dtw:
    cmd: python -m stages endpoints.verify dtw
    params:
      - endpoints.features
      - endpoints.trials
      - endpoints.dtw
    deps:
      - data/code/endpoints.verify
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/endpoints.json
    outs:
      - data/${suite}/endpoints/trials/dtw
      - data/${suite}/endpoints/runs/verify-dtw.json

  verify_hmm:
    cmd: python -m stages endpoints.verify hmm
    params:
      - endpoints.features
      - endpoints.trials
      - endpoints.hmm
      - endpoints.topologies
    deps:
      - data/code/endpoints.verify
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/endpoints.json
    outs:
      - data/${suite}/endpoints/trials/hmm
      - data/${suite}/endpoints/runs/verify-hmm.json

  own_detector:
    foreach: ${systems.detectors}
    do:
      cmd: python -m stages endpoints.own_detector ${key}
      params:
        - systems.detectors.${key}
        - endpoints.features
        - endpoints.trials
        - endpoints.dtw
        - endpoints.hmm
      deps:
        - data/code/endpoints.own_detector
        - data/code/systems/detectors.${key}
        - data/${suite}/project/checked/endpoints.search
        - data/${suite}/endpoints/corpus
        - data/${suite}/endpoints/trials/hmm/notes.json
      outs:
        - data/${suite}/endpoints/trials/detectors/${key}
        - data/${suite}/endpoints/runs/own_detector-${key}.json

  own_verifier:
    foreach: ${systems.verifiers}
    do:
      cmd: python -m stages endpoints.own_verifier ${key}
      params:
        - systems.verifiers.${key}
        - endpoints.trials
      deps:
        - data/code/endpoints.own_verifier
        - data/code/systems/verifiers.${key}
        - data/${suite}/endpoints/corpus
        - data/${suite}/endpoints/endpoints.json
      outs:
        - data/${suite}/endpoints/trials/verifiers/${key}
        - data/${suite}/endpoints/runs/own_verifier-${key}.json

  own_pair:
    matrix:
      detector: ${systems.detectors}
      verifier: ${systems.verifiers}
    cmd: python -m stages endpoints.own_pair ${item.detector} ${item.verifier}
    params:
      - systems.verifiers.${item.verifier}
      - endpoints.trials
    deps:
      - data/code/endpoints.own_pair
      - data/code/systems/verifiers.${item.verifier}
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/trials/detectors/${item.detector}/notes.json
      - data/${suite}/endpoints/trials/verifiers/${item.verifier}/notes.json
    outs:
      - data/${suite}/endpoints/trials/pairs/${item.detector}.${item.verifier}
      - data/${suite}/endpoints/runs/own_pair-${item.detector}-${item.verifier}.json

  evaluate_endpoints:
    cmd: python -m stages endpoints.evaluate
    params: [systems.detectors, systems.verifiers]
    deps:
      - data/code/endpoints.evaluate
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/endpoints.json
      - data/${suite}/endpoints/trials
    outs:
      - data/${suite}/endpoints/misses
      - data/${suite}/endpoints/results.json
      - data/${suite}/endpoints/runs/evaluate.json

  report_endpoints:
    cmd: python -m stages endpoints.report
    params: [endpoints.detection]
    deps:
      - data/code/endpoints.report
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/results.json
      - data/${suite}/endpoints/trials
    outs:
      - data/${suite}/sections/endpoints
      - data/${suite}/endpoints/runs/report.json

  # Chueh 2006: continuous speech

  prepare_continuous:
    cmd: python -m stages continuous.prepare
    deps:
      - data/code/continuous.prepare
      - data/${suite}/project/checked/continuous.corpus
      - data/${suite}/project/checked/continuous.large
      - data/${suite}/project/checked/continuous
      - data/${suite}/project/checked/continuous.sealed
      - data/${suite}/project/checked/continuous-registered
    outs:
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/runs/prepare.json

  extract_continuous:
    cmd: python -m stages continuous.extract
    params:
      - continuous.features
    deps:
      - data/code/continuous.extract
      - data/${suite}/continuous/corpus
    outs:
      - data/${suite}/continuous/features
      - data/${suite}/continuous/runs/extract.json

  train_baselines:
    cmd: python -m stages continuous.train_baselines
    params:
      - continuous.acoustics
      - continuous.seed_acoustics
      - continuous.map_frames
    deps:
      - data/code/continuous.train_baselines
      - data/${suite}/project/checked/continuous.folds
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/features
    outs:
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/runs/train_baselines.json

  generate_lists:
    cmd: python -m stages continuous.generate_lists
    params:
      - continuous.search
      - continuous.nbest
    deps:
      - data/code/continuous.generate_lists
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/features/wide
      - data/${suite}/continuous/folds.json
    outs:
      - data/${suite}/continuous/nbest
      - data/${suite}/continuous/runs/generate_lists.json

  train_maxent:
    cmd: python -m stages continuous.train_maxent
    params:
      - continuous.maxent
    deps:
      - data/code/continuous.train_maxent
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/nbest
    outs:
      - data/${suite}/continuous/rescored.json
      - data/${suite}/continuous/runs/train_maxent.json

  train_transcriber:
    cmd: python -m stages continuous.train_transcriber
    params:
      - continuous.acoustics
      - continuous.map_frames
    deps:
      - data/code/continuous.train_transcriber
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/corpus/manifest.csv
      - data/${suite}/continuous/corpus/lexicon.txt
      - data/${suite}/continuous/features
    outs:
      - data/${suite}/continuous/full
      - data/${suite}/continuous/runs/train_transcriber.json

  decode_continuous:
    cmd: python -m stages continuous.decode
    params:
      - continuous.search
      - continuous.nbest.test
      - continuous.transcriber_beam
    deps:
      - data/code/continuous.decode
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/features/wide
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/full
      - data/${suite}/continuous/nbest/main
    outs:
      - data/${suite}/continuous/models/transcriber
      - data/${suite}/continuous/transcribed.json
      - data/${suite}/continuous/runs/decode.json

  train_large:
    cmd: python -m stages continuous.train_baselines large
    params:
      - continuous.large.acoustics
      - continuous.seed_acoustics
      - continuous.large.map_frames
    deps:
      - data/code/continuous.train_baselines
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/features
    outs:
      - data/${suite}/continuous/large/baselines
      - data/${suite}/continuous/large/folds.json
      - data/${suite}/continuous/runs/train_baselines-large.json

  decode_large:
    cmd: python -m stages continuous.generate_lists large
    params:
      - continuous.large.search
      - continuous.nbest
    deps:
      - data/code/continuous.generate_lists
      - data/${suite}/continuous/features
      - data/${suite}/continuous/large/baselines
      - data/${suite}/continuous/large/folds.json
    outs:
      - data/${suite}/continuous/large/nbest
      - data/${suite}/continuous/runs/generate_lists-large.json

  rescore_large:
    cmd: python -m stages continuous.train_maxent large
    params:
      - continuous.large.maxent
    deps:
      - data/code/continuous.train_maxent
      - data/${suite}/continuous/large/baselines
      - data/${suite}/continuous/large/folds.json
      - data/${suite}/continuous/large/nbest
    outs:
      - data/${suite}/continuous/large/rescored.json
      - data/${suite}/continuous/runs/train_maxent-large.json

  train_english:
    cmd: python -m stages continuous.general english
    params:
      - continuous.features.wide
      - continuous.english
    deps:
      - data/code/continuous.general
      - data/${suite}/project/checked/continuous.english
      - data/${suite}/continuous/large/baselines/main/bigram.arpa
    outs:
      - data/${suite}/continuous/models/english
      - data/${suite}/continuous/answers/english.json
      - data/${suite}/continuous/runs/general-english.json

  own_transcriber:
    foreach: ${systems.transcribers}
    do:
      cmd: python -m stages continuous.own_system transcribers ${key}
      params:
        - systems.transcribers.${key}
      deps:
        - data/code/continuous.own_system
        - data/code/systems/transcribers.${key}
        - data/${suite}/continuous/corpus
      outs:
        - data/${suite}/continuous/answers/transcribers.${key}.json
        - data/${suite}/continuous/runs/own_system-transcribers-${key}.json

  own_rescorer:
    foreach: ${systems.rescorers}
    do:
      cmd: python -m stages continuous.own_system rescorers ${key}
      params:
        - systems.rescorers.${key}
      deps:
        - data/code/continuous.own_system
        - data/code/systems/rescorers.${key}
        - data/${suite}/continuous/corpus
        - data/${suite}/continuous/large/nbest
        - data/${suite}/continuous/nbest
      outs:
        - data/${suite}/continuous/answers/rescorers.${key}.json
        - data/${suite}/continuous/runs/own_system-rescorers-${key}.json

  evaluate_continuous:
    cmd: python -m stages continuous.evaluate
    params: [systems.transcribers, systems.rescorers]
    deps:
      - data/code/continuous.evaluate
      - data/${suite}/project/checked/continuous.english
      - data/${suite}/continuous/answers
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/large/folds.json
      - data/${suite}/continuous/large/nbest
      - data/${suite}/continuous/large/rescored.json
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/nbest
      - data/${suite}/continuous/rescored.json
      - data/${suite}/continuous/transcribed.json
    outs:
      - data/${suite}/continuous/trn
      - data/${suite}/continuous/results.json
      - data/${suite}/continuous/runs/evaluate.json

  report_continuous:
    cmd: python -m stages continuous.report
    deps:
      - data/code/continuous.report
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/results.json
    outs:
      - data/${suite}/sections/continuous
      - data/${suite}/continuous/runs/report.json

  # Hogden 1996: MALCOM

  synthesise_malcom:
    cmd: python -m stages malcom.synthesise
    deps:
      - data/code/malcom.synthesise
      - data/${suite}/project/checked/malcom.corpus
      - data/${suite}/project/checked/malcom
      - data/${suite}/project/checked/malcom.sealed
      - data/${suite}/project/checked/malcom-registered
    outs:
      - data/${suite}/malcom/synthesis
      - data/${suite}/malcom/runs/synthesise.json

  prepare_malcom:
    cmd: python -m stages malcom.prepare
    deps:
      - data/code/malcom.prepare
      - data/${suite}/project/checked/malcom.corpus
      - data/${suite}/project/checked/malcom.speakers
      - data/${suite}/project/checked/malcom
      - data/${suite}/project/checked/malcom.sealed
      - data/${suite}/project/checked/malcom-registered
      - data/${suite}/malcom/synthesis
    outs:
      - data/${suite}/malcom/corpus
      - data/${suite}/malcom/runs/prepare.json

  extract_malcom:
    cmd: python -m stages malcom.extract
    params:
      - malcom.features
    deps:
      - data/code/malcom.extract
      - data/${suite}/malcom/corpus
    outs:
      - data/${suite}/malcom/features
      - data/${suite}/malcom/runs/extract.json

  sweep_malcom:
    cmd: python -m stages malcom.sweep
    params:
      - malcom.maps.inversion
      - malcom.learning
    deps:
      - data/code/malcom.sweep
      - data/${suite}/project/checked/malcom.codes
      - data/${suite}/project/checked/malcom.sweep
      - data/${suite}/malcom/features
    outs:
      - data/${suite}/malcom/sweep
      - data/${suite}/malcom/runs/sweep.json

  correlate_malcom:
    cmd: python -m stages malcom.correlate
    params:
      - malcom.maps.inversion
      - malcom.path_steps
    deps:
      - data/code/malcom.correlate
      - data/${suite}/project/checked/malcom.corpus
      - data/${suite}/project/checked/malcom.sweep
      - data/${suite}/malcom/features
      - data/${suite}/malcom/sweep
    outs:
      - data/${suite}/malcom/inversion.json
      - data/${suite}/malcom/runs/correlate.json

  train_malcom:
    cmd: python -m stages malcom.train
    params:
      - malcom.maps.diphones
      - malcom.maps.coding
      - malcom.maps.speakers
      - malcom.learning
      - malcom.hmms
      - malcom.tuning
      - malcom.codebooks
    deps:
      - data/code/malcom.train
      - data/${suite}/project/checked/malcom.codes
      - data/${suite}/malcom/features
    outs:
      - data/${suite}/malcom/models
      - data/${suite}/malcom/runs/train.json

  evaluate_malcom:
    cmd: python -m stages malcom.evaluate
    params:
      - malcom.path_steps
      - malcom.coding
      - malcom.codebooks
    deps:
      - data/code/malcom.evaluate
      - data/${suite}/malcom/features
      - data/${suite}/malcom/models
    outs:
      - data/${suite}/malcom/results/diphones
      - data/${suite}/malcom/results/speakers
      - data/${suite}/malcom/results/results.json
      - data/${suite}/malcom/runs/evaluate.json

  own_features:
    foreach: ${systems.features}
    do:
      cmd: python -m stages malcom.own_features ${key}
      params:
        - systems.features.${key}
        - malcom.maps
        - malcom.learning
        - malcom.codebooks
        - malcom.path_steps
      deps:
        - data/code/malcom.own_features
        - data/code/systems/features.${key}
        - data/${suite}/project/checked/malcom.codes
        - data/${suite}/project/checked/malcom.corpus
        - data/${suite}/project/checked/malcom.sweep
        - data/${suite}/malcom/corpus
        - data/${suite}/malcom/features
      outs:
        - data/${suite}/malcom/results/own.${key}.json
        - data/${suite}/malcom/runs/own_features-${key}.json

  report_malcom:
    cmd: python -m stages malcom.report
    params: [systems.features]
    deps:
      - data/code/malcom.report
      - data/${suite}/malcom/corpus/about.json
      - data/${suite}/malcom/corpus/voices/about.json
      - data/${suite}/malcom/features/skipped.json
      - data/${suite}/malcom/inversion.json
      - data/${suite}/malcom/results
    outs:
      - data/${suite}/sections/malcom
      - data/${suite}/malcom/runs/report.json

  # Strozek 2004: the phrase recogniser

  prepare_phrases:
    cmd: python -m stages phrases.prepare
    deps:
      - data/code/phrases.prepare
      - data/${suite}/project/checked/phrases.corpus
      - data/${suite}/project/checked/phrases
      - data/${suite}/project/checked/phrases.sealed
      - data/${suite}/project/checked/phrases-registered
    outs:
      - data/${suite}/phrases/corpus
      - data/${suite}/phrases/runs/prepare.json

  extract_phrases:
    cmd: python -m stages phrases.extract
    params:
      - phrases.features
    deps:
      - data/code/phrases.extract
      - data/${suite}/phrases/corpus
    outs:
      - data/${suite}/phrases/features
      - data/${suite}/phrases/runs/extract.json

  train_phrases:
    foreach: [personal, pooled, connected]
    do:
      cmd: python -m stages phrases.train ${item}
      params:
        - phrases.training
        - phrases.${item}
      deps:
        - data/code/phrases.train
        - data/${suite}/phrases/corpus/contents.json
        - data/${suite}/phrases/features
      outs:
        - data/${suite}/phrases/models/${item}
        - data/${suite}/phrases/runs/train-${item}.json

  evaluate_phrases:
    cmd: python -m stages phrases.evaluate
    params:
      - phrases.thresholds
      - phrases.word_penalties
    deps:
      - data/code/phrases.evaluate
      - data/${suite}/phrases/corpus/contents.json
      - data/${suite}/phrases/features
      - data/${suite}/phrases/models
    outs:
      - data/${suite}/phrases/trn
      - data/${suite}/phrases/results.json
      - data/${suite}/phrases/runs/evaluate.json

  report_phrases:
    cmd: python -m stages phrases.report
    deps:
      - data/code/phrases.report
      - data/${suite}/phrases/corpus
      - data/${suite}/phrases/results.json
    outs:
      - data/${suite}/sections/phrases
      - data/${suite}/phrases/runs/report.json

  # All the studies

  report:
    cmd: python -m stages shared.report
    params:
      - suites.${suite}
    deps:
      - data/code/shared.report
      - data/${suite}/project/headlines.json
      - data/${suite}/sections
      - params.yaml
      - registrations
      - studies
      - src/speechrepro/report/templates
    outs:
      # git may hold a report, so DVC must not delete it before there is a new one.
      - reports/${suite}: {cache: false, persist: true}
      - data/${suite}/project/runs/report.json
    metrics:
      - data/${suite}/project/metrics.json
    plots:
      - data/${suite}/project/figures
