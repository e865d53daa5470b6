"""The simulator, and the studies that are built on it."""
