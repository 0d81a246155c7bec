# What `make neural` adds to `systems` in params.yaml while it runs.
transcribers:
  wav2vec2:
    call: examples/neural/wav2vec2.py:transcribe
    sample: 3
    trained_on: 960 hours of LibriSpeech, with their transcripts
  whisper-tiny:
    call: examples/neural/whisper.py:transcribe
    sample: 3
    trained_on: 680,000 hours of undisclosed audio from the web, which may hold the test's
rescorers:
  distilgpt2:
    call: examples/neural/gpt2.py:score
    sample: 10
    trained_on: OpenWebText, taught by GPT-2
features:
  wav2vec2-layer6:
    call: examples/neural/wav2vec2.py:extract
    params: {layer: 6}
    trained_on: 960 hours of LibriSpeech, with their transcripts
