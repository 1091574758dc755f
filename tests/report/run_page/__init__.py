"""The page of a run in a real browser. Its tests share one browser and a few open pages."""
