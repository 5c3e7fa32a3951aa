"""Each answer in one sentence and a few figures, for the pages and the reports alike. Nothing here draws."""
