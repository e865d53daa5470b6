"""From ICGC's files to a dataset."""
