"""Compiled code. docs/method.md explains the mathematics; `pairs` is the place to start."""
