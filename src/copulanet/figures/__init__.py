"""Figures in one style, each with its numbers as a table."""
