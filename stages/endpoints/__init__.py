"""Ouzounov 2017: endpoint detection and speaker verification."""
