"""Tables, plots and HTML. Each result becomes one Document, which every output format renders."""
