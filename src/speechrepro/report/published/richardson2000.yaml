paper: Richardson 2000
title: hidden-articulator Markov models
citation: >-
  M. Richardson, J. Bilmes and C. Diorio (2000), Hidden-articulator Markov models for speech
  recognition. Its corpus is PHONEBOOK.
departures:
  - Pronunciations come from CMUdict, and silence before and after a word is optional.
  - A phone state with little data keeps fewer Gaussians, and variances are smoothed within a state.

# Tables 1 and 2: WER in per cent by lexicon size, and thousands of parameters.
wer:
  3state: {75: 1.88, 150: 2.91, 300: 4.20, 600: 6.14}
  4state: {75: 1.45, 150: 2.79, 300: 4.04, 600: 5.76}
parameters: {3state: 105, 4state: 203}
