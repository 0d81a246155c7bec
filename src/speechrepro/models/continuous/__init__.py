"""Continuous speech, and the joint maximum-entropy model of Chueh and Chien 2006."""
