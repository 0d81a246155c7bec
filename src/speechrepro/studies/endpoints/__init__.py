"""The protocols of Ouzounov 2017: endpoint accuracy and speaker verification."""
