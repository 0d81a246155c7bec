# `python -m stages words.prepare` runs stages/words/prepare.py.
# The deps under src/ and stages/ are each stage's imports: `make deps` rewrites them.

stages:
  check_params:
    cmd: python -m stages project.check
    deps:
      - params.yaml
      - ${own_data}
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
      - src/speechrepro/features
      - src/speechrepro/hmm
      - src/speechrepro/models/phone.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/models/words.py
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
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
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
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
      - src/speechrepro/audio/read.py
      - src/speechrepro/core
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/features
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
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
      - src/speechrepro/audio/read.py
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/parallel.py
      - src/speechrepro/core/text.py
      - src/speechrepro/corpus/lexicon.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/corpus/vocabularies.py
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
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
        - src/speechrepro/audio/read.py
        - src/speechrepro/core
        - src/speechrepro/corpus/lexicon.py
        - src/speechrepro/corpus/manifest.py
        - src/speechrepro/features
        - src/speechrepro/hmm
        - src/speechrepro/models/phone.py
        - src/speechrepro/models/trace.py
        - src/speechrepro/models/words.py
        - src/speechrepro/tracking/outbox.py
        - src/speechrepro/tracking/record.py
        - stages/__init__.py
        - stages/__main__.py
        - stages/run.py
        - stages/words/fit.py
        - stages/words/train_phones.py
      outs:
        - data/${suite}/words/models/${key}
        - data/${suite}/words/training/${key}.json
        - data/${suite}/words/runs/train_phones-${key}.json
      plots:
        - data/${suite}/words/training/${key}.csv: {x: pass, y: log_likelihood}

  decode_phones:
    foreach: ${words.models}
    do:
      cmd: python -m stages words.decode_phones ${key}
      params: [words.decoding]
      deps:
        - data/${suite}/words/features/dev
        - data/${suite}/words/features/test
        - data/${suite}/words/lexicons.json
        - data/${suite}/words/models/${key}
        - src/speechrepro/audio/read.py
        - src/speechrepro/core
        - src/speechrepro/corpus/lexicon.py
        - src/speechrepro/corpus/manifest.py
        - src/speechrepro/features
        - src/speechrepro/hmm
        - src/speechrepro/models/phone.py
        - src/speechrepro/models/trace.py
        - src/speechrepro/models/words.py
        - src/speechrepro/studies/words/lists.py
        - src/speechrepro/tracking/outbox.py
        - src/speechrepro/tracking/record.py
        - stages/__init__.py
        - stages/__main__.py
        - stages/run.py
        - stages/words/decode_phones.py
      outs:
        - data/${suite}/words/nbest/${key}.json
        - data/${suite}/words/runs/decode_phones-${key}.json

  evaluate_words:
    cmd: python -m stages words.evaluate
    params: [words.models]
    deps:
      - data/${suite}/words/corpus/manifest.csv
      - data/${suite}/words/nbest
      - data/${suite}/words/training
      - src/speechrepro/audio/read.py
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/core/text.py
      - src/speechrepro/corpus/manifest.py
      - src/speechrepro/models/trace.py
      - src/speechrepro/scoring
      - src/speechrepro/studies/words
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
      - stages/run.py
      - stages/words/evaluate.py
    outs:
      - data/${suite}/words/trn
      - data/${suite}/words/results.json
      - data/${suite}/words/runs/evaluate.json

  report_words:
    cmd: python -m stages words.report
    deps:
      - data/${suite}/words/corpus/about.json
      - data/${suite}/words/results.json
      - src/speechrepro/report/published/richardson2000.yaml
      - src/speechrepro/core/errors.py
      - src/speechrepro/core/files.py
      - src/speechrepro/core/keys.py
      - src/speechrepro/corpus/about.py
      - src/speechrepro/report/claims.py
      - src/speechrepro/report/figures.py
      - src/speechrepro/report/section.py
      - src/speechrepro/report/tables.py
      - src/speechrepro/report/words.py
      - src/speechrepro/scoring/significance.py
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
      - stages/run.py
      - stages/words/report.py
    outs:
      - data/${suite}/sections/words
      - data/${suite}/words/runs/report.json

  # All the studies

  report:
    cmd: python -m stages project.report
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
      - src/speechrepro/tracking/outbox.py
      - src/speechrepro/tracking/record.py
      - stages/__init__.py
      - stages/__main__.py
      - stages/project/report.py
      - stages/run.py
    outs:
      - reports/${suite}/README.md: {cache: false}
      - reports/${suite}/index.html: {cache: false}
      - reports/${suite}/claims.csv: {cache: false}
      - reports/${suite}/tables: {cache: false}
      - data/${suite}/project/runs/report.json
    metrics:
      - reports/${suite}/metrics.json: {cache: false}
    plots:
      - reports/${suite}/figures: {cache: false}
