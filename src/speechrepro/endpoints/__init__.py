"""Endpoint detection: the detectors of Ouzounov 2017, two public ones, and our own."""
