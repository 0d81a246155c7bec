"""What long work needs: a cluster, data that stays on disk, and checkpoints."""
