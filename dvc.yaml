# `python -m stages words.prepare` runs stages/words/prepare.py.
# The deps under src/ and stages/ are each stage's imports: `make deps` rewrites them.

stages:
  check_params:
    cmd: python -m stages project.check
    deps:
      - params.yaml
      - ${own_data}
      - ${words.mapping}
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/an4.py
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/malcom.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/phrases.py
      - src/speechrepro/corpus/prompts.py
      - src/speechrepro/corpus/sentences.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/corpus/transcriptions.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/corpus/vocaltract.py
      - src/speechrepro/corpus/words.py
      - src/speechrepro/endpoints
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/bands.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/codebook.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/decoder.py
      - src/speechrepro/models/continuous/loglinear.py
      - src/speechrepro/models/continuous/maxent.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/models/dtw.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/malcom
      - src/speechrepro/models/phone.py
      - src/speechrepro/models/phrases/model.py
      - src/speechrepro/models/phrases/nodes.py
      - src/speechrepro/models/phrases/silence.py
      - src/speechrepro/models/phrases/training.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/verifiers.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/align.py
      - src/speechrepro/scoring/hter.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/transcripts.py
      - src/speechrepro/scoring/trials.py
      - src/speechrepro/scoring/wer.py
      - src/speechrepro/studies/endpoints/detection.py
      - src/speechrepro/studies/endpoints/trials.py
      - src/speechrepro/studies/endpoints/verification.py
      - src/speechrepro/studies/malcom/coding.py
      - src/speechrepro/studies/malcom/diphones.py
      - src/speechrepro/studies/malcom/settings.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/studies/phrases/data.py
      - src/speechrepro/studies/phrases/personal.py
      - src/speechrepro/studies/phrases/trials.py
      - src/speechrepro/studies/words/evaluate.py
      - src/speechrepro/studies/words/experiment.py
      - src/speechrepro/studies/words/scores.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/params.py
      - stages/deps.py
      - stages/endpoints/params.py
      - stages/malcom/params.py
      - stages/phrases/params.py
      - stages/project/check.py
      - stages/run.py
      - stages/words/params.py
    outs:
      - data/${suite}/project/checked
      - data/${suite}/project/runs/check.json

  # Richardson 2000: isolated words

  prepare_words:
    cmd: python -m stages words.prepare
    params:
      - suites.${suite}.words.corpus
    deps:
      - data/${suite}/project/checked/words
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/corpus/words.py
      - src/speechrepro/tracking/record.py
      - stages/corpus.py
      - stages/run.py
      - stages/words/prepare.py
    outs:
      - data/${suite}/words/corpus
      - data/${suite}/words/runs/prepare.json

  extract_words:
    cmd: python -m stages words.extract
    params: [words.features]
    deps:
      - data/${suite}/words/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/lazy.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/extract.py
    outs:
      - data/${suite}/words/features
      - data/${suite}/words/runs/extract.json

  draw_lexicons:
    cmd: python -m stages words.draw
    params:
      - words.lexicon_seed
      - suites.${suite}.words.sizes
    deps:
      - data/${suite}/words/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/parallel.py
      - src/speechrepro/core/text.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/draw.py
    outs:
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/runs/draw.json

  train_phones:
    foreach: ${words.models}
    do:
      cmd: python -m stages words.train_phones ${key}
      params:
        - words.models.${key}
        - words.training
      deps:
        - data/${suite}/words/corpus/lexicon.txt
        - data/${suite}/words/features/train
        - src/speechrepro/audio/damage.py
        - src/speechrepro/audio/read.py
        - src/speechrepro/core
        - src/speechrepro/corpus/lexicon.py
        - src/speechrepro/corpus/manifest.py
        - src/speechrepro/features/archive.py
        - src/speechrepro/features/mfcc.py
        - src/speechrepro/hmm/exhaustive.py
        - src/speechrepro/hmm/forward.py
        - src/speechrepro/hmm/gaussians.py
        - src/speechrepro/hmm/graph.py
        - src/speechrepro/hmm/model.py
        - src/speechrepro/hmm/search.py
        - src/speechrepro/hmm/statistics.py
        - src/speechrepro/hmm/train.py
        - src/speechrepro/models/phone.py
        - src/speechrepro/models/trace.py
        - src/speechrepro/models/words.py
        - src/speechrepro/scale
        - src/speechrepro/tracking/record.py
        - stages/run.py
        - stages/words/fit.py
        - stages/words/train_phones.py
      outs:
        - data/${suite}/words/models/${key}
        - data/${suite}/words/training/${key}.json
        - data/${suite}/words/runs/train_phones-${key}.json
      plots:
        - data/${suite}/words/training/${key}.csv: {x: pass, y: log_likelihood}

  train_hamm:
    cmd: python -m stages words.train_hamm hamm
    params: [words.mapping, words.hamm]
    deps:
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/fit.py
      - stages/words/train_hamm.py
    outs:
      - data/${suite}/words/models/hamm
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
      - ${words.mapping}
      - data/${suite}/words/corpus/lexicon.txt
      - data/${suite}/words/features/train
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/fit.py
      - stages/words/train_hamm.py
    outs:
      - data/${suite}/words/models/${key}
      - data/${suite}/words/training/${key}.json
      - data/${suite}/words/training/${key}.csv
      - data/${suite}/words/runs/train_hamm-${key}.json

  train_permutation:
    <<: *train_control
    matrix:
      control: [permutation]
      seed: ${words.controls.permutation}

  decode_phones:
    foreach: ${words.models}
    do:
      cmd: python -m stages words.decode_phones ${key}
      params: [words.decoding.phones]
      deps:
        - data/${suite}/words/features/dev
        - data/${suite}/words/features/test
        - data/${suite}/words/lexicons.json
        - data/${suite}/words/models/${key}
        - src/speechrepro/audio/damage.py
        - src/speechrepro/audio/read.py
        - src/speechrepro/core
        - src/speechrepro/corpus/lexicon.py
        - src/speechrepro/corpus/manifest.py
        - src/speechrepro/corpus/vocabularies.py
        - src/speechrepro/features/archive.py
        - src/speechrepro/features/mfcc.py
        - src/speechrepro/hmm/exhaustive.py
        - src/speechrepro/hmm/forward.py
        - src/speechrepro/hmm/gaussians.py
        - src/speechrepro/hmm/graph.py
        - src/speechrepro/hmm/model.py
        - src/speechrepro/hmm/search.py
        - src/speechrepro/hmm/statistics.py
        - src/speechrepro/hmm/train.py
        - src/speechrepro/models/phone.py
        - src/speechrepro/models/trace.py
        - src/speechrepro/models/words.py
        - src/speechrepro/scale
        - src/speechrepro/studies/words/scores.py
        - src/speechrepro/tracking/record.py
        - stages/run.py
        - stages/words/decode_phones.py
        - stages/words/search.py
      outs:
        - data/${suite}/words/scores/${key}
        - data/${suite}/words/nbest/${key}.csv
        - data/${suite}/words/runs/decode_phones-${key}.json

  decode_hamm: &decode_hamm
    matrix:
      model: [hamm]
    cmd: python -m stages words.decode_hamm ${key}
    params: [words.decoding.hamm]
    deps:
      - data/${suite}/words/features/dev
      - data/${suite}/words/features/test
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/models/${key}
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/studies/words/scores.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/decode_hamm.py
      - stages/words/search.py
    outs:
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

  decode_noise:
    cmd: python -m stages words.decode_noise
    params: [words.base, words.noise, words.decoding.phones, words.decoding.hamm]
    deps:
      - data/${suite}/words/corpus
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/models/${words.base}
      - data/${suite}/words/models/hamm
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/phone.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/studies/words/noise.py
      - src/speechrepro/studies/words/scores.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/decode_noise.py
    outs:
      - data/${suite}/words/noise
      - data/${suite}/words/runs/decode_noise.json

  align_words:
    cmd: python -m stages words.align
    params: [words.base]
    deps:
      - data/${suite}/words/corpus
      - data/${suite}/words/models/${words.base}
      - data/${suite}/words/models/hamm
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/features/voicing.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/phone.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/studies/words/voicing.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/align.py
    outs:
      - data/${suite}/words/voicing.json
      - data/${suite}/words/runs/align.json

  evaluate_words:
    cmd: python -m stages words.evaluate
    params: [words.base, words.models, words.controls, words.evaluation, words.noise.snrs]
    deps:
      - data/${suite}/words/lexicons.json
      - data/${suite}/words/noise
      - data/${suite}/words/scores
      - data/${suite}/words/training
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/lazy.py
      - src/speechrepro/scoring/align.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/transcripts.py
      - src/speechrepro/scoring/wer.py
      - src/speechrepro/studies/words/evaluate.py
      - src/speechrepro/studies/words/experiment.py
      - src/speechrepro/studies/words/scores.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/evaluate.py
    outs:
      - data/${suite}/words/trn
      - data/${suite}/words/results.json
      - data/${suite}/words/runs/evaluate.json

  report_words:
    cmd: python -m stages words.report
    params: [words.example]
    deps:
      - data/${suite}/words/corpus
      - data/${suite}/words/models/hamm
      - data/${suite}/words/results.json
      - data/${suite}/words/voicing.json
      - src/speechrepro/report/published/richardson2000.yaml
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/exhaustive.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/hamm
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/report/alignment.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/report/words
      - src/speechrepro/scale
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/record.py
      - stages/run.py
      - stages/words/report.py
    outs:
      - data/${suite}/sections/words
      - data/${suite}/words/runs/report.json

  # Ouzounov 2017: endpoints and speaker verification

  prepare_endpoints:
    cmd: python -m stages endpoints.prepare
    params:
      - suites.${suite}.endpoints.corpus
    deps:
      - data/${suite}/project/checked/endpoints
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/tracking/record.py
      - stages/corpus.py
      - stages/endpoints/prepare.py
      - stages/run.py
    outs:
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/runs/prepare.json

  detect_endpoints:
    cmd: python -m stages endpoints.detect
    params:
      - endpoints.detection
      - endpoints.tuning
    deps:
      - data/${suite}/endpoints/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/endpoints
      - src/speechrepro/studies/endpoints/detection.py
      - src/speechrepro/tracking/record.py
      - stages/endpoints/detect.py
      - stages/run.py
    outs:
      - data/${suite}/endpoints/endpoints.json
      - data/${suite}/endpoints/detectors.json
      - data/${suite}/endpoints/runs/detect.json

  verify_dtw:
    cmd: python -m stages endpoints.verify dtw
    params:
      - endpoints.features
      - endpoints.trials
      - endpoints.dtw
    deps:
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/endpoints.json
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/dtw.py
      - src/speechrepro/models/verifiers.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/resume.py
      - src/speechrepro/scoring/hter.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/trials.py
      - src/speechrepro/studies/endpoints/trials.py
      - src/speechrepro/studies/endpoints/verification.py
      - src/speechrepro/tracking/record.py
      - stages/endpoints/verify.py
      - stages/run.py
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
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/endpoints.json
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/dtw.py
      - src/speechrepro/models/verifiers.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/resume.py
      - src/speechrepro/scoring/hter.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/trials.py
      - src/speechrepro/studies/endpoints/trials.py
      - src/speechrepro/studies/endpoints/verification.py
      - src/speechrepro/tracking/record.py
      - stages/endpoints/verify.py
      - stages/run.py
    outs:
      - data/${suite}/endpoints/trials/hmm
      - data/${suite}/endpoints/runs/verify-hmm.json

  evaluate_endpoints:
    cmd: python -m stages endpoints.evaluate
    deps:
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/detectors.json
      - data/${suite}/endpoints/endpoints.json
      - data/${suite}/endpoints/trials
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/endpoints
      - src/speechrepro/scoring/hter.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/trials.py
      - src/speechrepro/studies/endpoints/detection.py
      - src/speechrepro/studies/endpoints/evaluate.py
      - src/speechrepro/tracking/record.py
      - stages/endpoints/evaluate.py
      - stages/run.py
    outs:
      - data/${suite}/endpoints/results.json
      - data/${suite}/endpoints/runs/evaluate.json

  report_endpoints:
    cmd: python -m stages endpoints.report
    deps:
      - data/${suite}/endpoints/corpus
      - data/${suite}/endpoints/detectors.json
      - data/${suite}/endpoints/results.json
      - data/${suite}/endpoints/trials
      - src/speechrepro/report/published/ouzounov2017.yaml
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/calls.py
      - src/speechrepro/corpus/endpoints.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/endpoints
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/det.py
      - src/speechrepro/report/endpoints.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/report/workings.py
      - src/speechrepro/scoring/hter.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/trials.py
      - src/speechrepro/tracking/record.py
      - stages/endpoints/report.py
      - stages/run.py
    outs:
      - data/${suite}/sections/endpoints
      - data/${suite}/endpoints/runs/report.json

  # Chueh 2006: continuous speech

  prepare_continuous:
    cmd: python -m stages continuous.prepare
    params:
      - suites.${suite}.continuous.corpus
    deps:
      - data/${suite}/project/checked/continuous
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/an4.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sentences.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/prepare.py
      - stages/corpus.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/runs/prepare.json

  extract_continuous:
    cmd: python -m stages continuous.extract
    params:
      - continuous.features
    deps:
      - data/${suite}/continuous/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/lazy.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/extract.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/features
      - data/${suite}/continuous/runs/extract.json

  train_baselines:
    cmd: python -m stages continuous.train_baselines
    params:
      - continuous.acoustics
      - continuous.map_frames
      - suites.${suite}.continuous.folds
    deps:
      - data/${suite}/continuous/corpus/manifest.csv
      - data/${suite}/continuous/corpus/lexicon.txt
      - data/${suite}/continuous/features/wide
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/components.py
      - src/speechrepro/hmm/fmllr.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/restrict.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/hmm/tying.py
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/scale
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/train_baselines.py
      - stages/run.py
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
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/features/wide
      - data/${suite}/continuous/folds.json
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/components.py
      - src/speechrepro/hmm/fmllr.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/restrict.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/hmm/tying.py
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/decoder.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/align.py
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/studies/continuous/lists.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/generate_lists.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/nbest
      - data/${suite}/continuous/runs/generate_lists.json

  train_maxent:
    cmd: python -m stages continuous.train_maxent
    params:
      - continuous.maxent
    deps:
      - data/${suite}/continuous/baselines
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/nbest
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/components.py
      - src/speechrepro/hmm/fmllr.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/restrict.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/hmm/tying.py
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/decoder.py
      - src/speechrepro/models/continuous/loglinear.py
      - src/speechrepro/models/continuous/maxent.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/align.py
      - src/speechrepro/studies/continuous/ablation.py
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/studies/continuous/lists.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/train_maxent.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/rescored.json
      - data/${suite}/continuous/runs/train_maxent.json

  train_transcriber:
    cmd: python -m stages continuous.train_transcriber
    params:
      - continuous.acoustics
    deps:
      - data/${suite}/continuous/corpus/manifest.csv
      - data/${suite}/continuous/corpus/lexicon.txt
      - data/${suite}/continuous/features
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/components.py
      - src/speechrepro/hmm/fmllr.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/restrict.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/hmm/tying.py
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/scale
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/train_transcriber.py
      - stages/run.py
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
      - data/${suite}/continuous/baselines/main
      - data/${suite}/continuous/corpus
      - data/${suite}/continuous/features/wide
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/full
      - data/${suite}/continuous/nbest/main/dev
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/components.py
      - src/speechrepro/hmm/fmllr.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/restrict.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/hmm/tying.py
      - src/speechrepro/models/continuous/acoustic.py
      - src/speechrepro/models/continuous/bigram.py
      - src/speechrepro/models/continuous/decoder.py
      - src/speechrepro/models/continuous/transcriber.py
      - src/speechrepro/models/continuous/triphones.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/align.py
      - src/speechrepro/studies/continuous/conditions.py
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/studies/continuous/lists.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/decode.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/models/transcriber
      - data/${suite}/continuous/transcribed.json
      - data/${suite}/continuous/runs/decode.json

  evaluate_continuous:
    cmd: python -m stages continuous.evaluate
    deps:
      - data/${suite}/continuous/corpus/manifest.csv
      - data/${suite}/continuous/corpus/lexicon.txt
      - data/${suite}/continuous/folds.json
      - data/${suite}/continuous/rescored.json
      - data/${suite}/continuous/transcribed.json
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/parallel.py
      - src/speechrepro/core/text.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/lazy.py
      - src/speechrepro/scoring/align.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/transcripts.py
      - src/speechrepro/scoring/units.py
      - src/speechrepro/scoring/wer.py
      - src/speechrepro/studies/continuous/evaluate.py
      - src/speechrepro/studies/continuous/folds.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/evaluate.py
      - stages/run.py
    outs:
      - data/${suite}/continuous/trn
      - data/${suite}/continuous/results.json
      - data/${suite}/continuous/runs/evaluate.json

  report_continuous:
    cmd: python -m stages continuous.report
    deps:
      - data/${suite}/continuous/corpus/about.json
      - data/${suite}/continuous/results.json
      - src/speechrepro/report/published/chueh2006.yaml
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/corpus/about.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/continuous.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/record.py
      - stages/continuous/report.py
      - stages/run.py
    outs:
      - data/${suite}/sections/continuous
      - data/${suite}/continuous/runs/report.json

  # Hogden 1996: MALCOM

  synthesise_malcom:
    cmd: python -m stages malcom.synthesise
    params:
      - suites.${suite}.malcom.corpus
    deps:
      - data/${suite}/project/checked/malcom
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/parallel.py
      - src/speechrepro/core/settings.py
      - src/speechrepro/corpus/vocaltract.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/synthesise.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/synthesis
      - data/${suite}/malcom/runs/synthesise.json

  prepare_malcom:
    cmd: python -m stages malcom.prepare
    params:
      - suites.${suite}.malcom.corpus
      - suites.${suite}.malcom.speakers
    deps:
      - data/${suite}/project/checked/malcom
      - data/${suite}/malcom/synthesis
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/malcom.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/corpus/vocaltract.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/prepare.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/corpus
      - data/${suite}/malcom/runs/prepare.json

  extract_malcom:
    cmd: python -m stages malcom.extract
    params:
      - malcom.features
    deps:
      - data/${suite}/malcom/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/extract.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/features
      - data/${suite}/malcom/runs/extract.json

  sweep_malcom:
    cmd: python -m stages malcom.sweep
    params:
      - suites.${suite}.malcom.codes
      - suites.${suite}.malcom.sweep
      - malcom.maps.inversion
      - malcom.learning
    deps:
      - data/${suite}/malcom/features
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/codebook.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/models/malcom/atlas.py
      - src/speechrepro/models/malcom/full.py
      - src/speechrepro/models/malcom/map.py
      - src/speechrepro/models/malcom/simplified.py
      - src/speechrepro/models/malcom/smooth.py
      - src/speechrepro/studies/malcom/settings.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/studies/malcom/sweep.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/optional.py
      - stages/malcom/sweep.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/sweep
      - data/${suite}/malcom/runs/sweep.json

  correlate_malcom:
    cmd: python -m stages malcom.correlate
    params:
      - suites.${suite}.malcom.corpus
      - suites.${suite}.malcom.sweep
      - malcom.maps.inversion
      - malcom.path_steps
    deps:
      - data/${suite}/malcom/features
      - data/${suite}/malcom/sweep
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/codebook.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/models/malcom/atlas.py
      - src/speechrepro/models/malcom/full.py
      - src/speechrepro/models/malcom/map.py
      - src/speechrepro/models/malcom/simplified.py
      - src/speechrepro/models/malcom/smooth.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/studies/malcom/inversion.py
      - src/speechrepro/studies/malcom/regression.py
      - src/speechrepro/studies/malcom/settings.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/studies/malcom/sweep.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/correlate.py
      - stages/malcom/optional.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/inversion.json
      - data/${suite}/malcom/runs/correlate.json

  train_malcom:
    cmd: python -m stages malcom.train
    params:
      - suites.${suite}.malcom.codes
      - malcom.maps.diphones
      - malcom.maps.coding
      - malcom.maps.speakers
      - malcom.learning
      - malcom.hmms
    deps:
      - data/${suite}/malcom/features
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/codebook.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/malcom
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/resume.py
      - src/speechrepro/studies/malcom/diphones.py
      - src/speechrepro/studies/malcom/settings.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/studies/malcom/training.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/optional.py
      - stages/malcom/train.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/models
      - data/${suite}/malcom/runs/train.json

  evaluate_malcom:
    cmd: python -m stages malcom.evaluate
    params:
      - malcom.path_steps
      - malcom.coding
    deps:
      - data/${suite}/malcom/features
      - data/${suite}/malcom/models
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/articulators.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features/cepstra.py
      - src/speechrepro/features/codebook.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/malcom
      - src/speechrepro/scale/cluster.py
      - src/speechrepro/scale/resume.py
      - src/speechrepro/scoring/align.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/transcripts.py
      - src/speechrepro/studies/malcom/coding.py
      - src/speechrepro/studies/malcom/diphones.py
      - src/speechrepro/studies/malcom/evaluate.py
      - src/speechrepro/studies/malcom/settings.py
      - src/speechrepro/studies/malcom/speakers.py
      - src/speechrepro/studies/malcom/speech.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/evaluate.py
      - stages/malcom/optional.py
      - stages/run.py
    outs:
      - data/${suite}/malcom/results
      - data/${suite}/malcom/runs/evaluate.json

  report_malcom:
    cmd: python -m stages malcom.report
    deps:
      - data/${suite}/malcom/corpus/about.json
      - data/${suite}/malcom/corpus/voices/about.json
      - data/${suite}/malcom/features/skipped.json
      - data/${suite}/malcom/inversion.json
      - data/${suite}/malcom/results/results.json
      - src/speechrepro/report/published/hogden1996.yaml
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/corpus/about.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/malcom.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/record.py
      - stages/malcom/report.py
      - stages/run.py
    outs:
      - data/${suite}/sections/malcom
      - data/${suite}/malcom/runs/report.json

  # Strozek 2004: the phrase recogniser

  prepare_phrases:
    cmd: python -m stages phrases.prepare
    params:
      - suites.${suite}.phrases.corpus
    deps:
      - data/${suite}/project/checked/phrases
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/an4.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/phrases.py
      - src/speechrepro/corpus/prompts.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/corpus/transcriptions.py
      - src/speechrepro/tracking/record.py
      - stages/corpus.py
      - stages/phrases/prepare.py
      - stages/run.py
    outs:
      - data/${suite}/phrases/corpus
      - data/${suite}/phrases/runs/prepare.json

  extract_phrases:
    cmd: python -m stages phrases.extract
    params:
      - phrases.features
    deps:
      - data/${suite}/phrases/corpus
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/transcriptions.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/bands.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/segmental.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/threshold.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/phrases/model.py
      - src/speechrepro/models/phrases/nodes.py
      - src/speechrepro/models/phrases/silence.py
      - src/speechrepro/models/phrases/training.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/scale
      - src/speechrepro/studies/phrases/data.py
      - src/speechrepro/tracking/record.py
      - stages/phrases/extract.py
      - stages/run.py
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
        - data/${suite}/phrases/corpus/contents.json
        - data/${suite}/phrases/features
        - src/speechrepro/audio
        - src/speechrepro/core
        - src/speechrepro/corpus/about.py
        - src/speechrepro/corpus/an4.py
        - src/speechrepro/corpus/espeak.py
        - src/speechrepro/corpus/fsdd.py
        - src/speechrepro/corpus/kaldi.py
        - src/speechrepro/corpus/lexicon.py
        - src/speechrepro/corpus/manifest.py
        - src/speechrepro/corpus/own.py
        - src/speechrepro/corpus/phrases.py
        - src/speechrepro/corpus/prompts.py
        - src/speechrepro/corpus/sources.py
        - src/speechrepro/corpus/transcriptions.py
        - src/speechrepro/features/archive.py
        - src/speechrepro/features/bands.py
        - src/speechrepro/features/mfcc.py
        - src/speechrepro/hmm/forward.py
        - src/speechrepro/hmm/gaussians.py
        - src/speechrepro/hmm/graph.py
        - src/speechrepro/hmm/model.py
        - src/speechrepro/hmm/search.py
        - src/speechrepro/hmm/segmental.py
        - src/speechrepro/hmm/statistics.py
        - src/speechrepro/hmm/threshold.py
        - src/speechrepro/hmm/train.py
        - src/speechrepro/models/phrases/model.py
        - src/speechrepro/models/phrases/nodes.py
        - src/speechrepro/models/phrases/silence.py
        - src/speechrepro/models/phrases/training.py
        - src/speechrepro/models/trace.py
        - src/speechrepro/scale
        - src/speechrepro/scoring/align.py
        - src/speechrepro/scoring/significance.py
        - src/speechrepro/scoring/transcripts.py
        - src/speechrepro/scoring/wer.py
        - src/speechrepro/studies/phrases/connected.py
        - src/speechrepro/studies/phrases/data.py
        - src/speechrepro/studies/phrases/personal.py
        - src/speechrepro/studies/phrases/pooled.py
        - src/speechrepro/studies/phrases/trials.py
        - src/speechrepro/tracking/record.py
        - stages/phrases/train.py
        - stages/run.py
      outs:
        - data/${suite}/phrases/models/${item}
        - data/${suite}/phrases/runs/train-${item}.json

  evaluate_phrases:
    cmd: python -m stages phrases.evaluate
    params:
      - phrases.thresholds
      - phrases.word_penalties
    deps:
      - data/${suite}/phrases/corpus/contents.json
      - data/${suite}/phrases/features
      - data/${suite}/phrases/models
      - src/speechrepro/audio
      - src/speechrepro/core
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/an4.py
      - src/speechrepro/corpus/espeak.py
      - src/speechrepro/corpus/fsdd.py
      - src/speechrepro/corpus/kaldi.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/own.py
      - src/speechrepro/corpus/phrases.py
      - src/speechrepro/corpus/prompts.py
      - src/speechrepro/corpus/sources.py
      - src/speechrepro/corpus/transcriptions.py
      - src/speechrepro/features/archive.py
      - src/speechrepro/features/bands.py
      - src/speechrepro/features/mfcc.py
      - src/speechrepro/hmm/forward.py
      - src/speechrepro/hmm/gaussians.py
      - src/speechrepro/hmm/graph.py
      - src/speechrepro/hmm/model.py
      - src/speechrepro/hmm/search.py
      - src/speechrepro/hmm/segmental.py
      - src/speechrepro/hmm/statistics.py
      - src/speechrepro/hmm/threshold.py
      - src/speechrepro/hmm/train.py
      - src/speechrepro/models/phrases/model.py
      - src/speechrepro/models/phrases/nodes.py
      - src/speechrepro/models/phrases/silence.py
      - src/speechrepro/models/phrases/training.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/scale
      - src/speechrepro/scoring/align.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/scoring/transcripts.py
      - src/speechrepro/scoring/wer.py
      - src/speechrepro/studies/phrases/connected.py
      - src/speechrepro/studies/phrases/data.py
      - src/speechrepro/studies/phrases/personal.py
      - src/speechrepro/studies/phrases/pooled.py
      - src/speechrepro/studies/phrases/trials.py
      - src/speechrepro/tracking/record.py
      - stages/phrases/evaluate.py
      - stages/run.py
    outs:
      - data/${suite}/phrases/trn
      - data/${suite}/phrases/results.json
      - data/${suite}/phrases/runs/evaluate.json

  report_phrases:
    cmd: python -m stages phrases.report
    deps:
      - data/${suite}/phrases/corpus
      - data/${suite}/phrases/results.json
      - src/speechrepro/report/published/strozek2004.yaml
      - src/speechrepro/audio/damage.py
      - src/speechrepro/audio/read.py
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/text.py
      - src/speechrepro/corpus/about.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/report/alignment.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/phrases
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/record.py
      - stages/phrases/report.py
      - stages/run.py
    outs:
      - data/${suite}/sections/phrases
      - data/${suite}/phrases/runs/report.json

  # All the studies

  report:
    cmd: python -m stages project.write_report
    params:
      - suites.${suite}
    deps:
      - data/${suite}/sections
      - src/speechrepro/report/templates/README.md
      - src/speechrepro/report/templates/index.html
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/corpus/about.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/document.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/record.py
      - stages/project/write_report.py
      - stages/run.py
    outs:
      - reports/${suite}/README.md: {cache: false}
      - reports/${suite}/index.html: {cache: false}
      - reports/${suite}/claims.csv: {cache: false}
      - reports/${suite}/tables: {cache: false}
      - data/${suite}/project/runs/write_report.json
    metrics:
      - reports/${suite}/metrics.json: {cache: false}
    plots:
      - reports/${suite}/figures: {cache: false}
