"""The hidden-articulator Markov model of Richardson, Bilmes and Diorio 2000."""
