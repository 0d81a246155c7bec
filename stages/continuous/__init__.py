"""Chueh 2006: continuous speech, and joint maximum-entropy training."""
