"""Estimates on disk: a plan of tiles, the tiles, and the result gathered from them."""
