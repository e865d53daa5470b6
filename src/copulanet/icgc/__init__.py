"""From ICGC's release, or the demo's synthetic one, to a dataset."""
