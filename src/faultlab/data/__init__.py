"""Users' tabular files and the published data sets, read into plain values."""
