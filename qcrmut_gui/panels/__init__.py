"""The parts of the window. Each reads the document and subscribes to it."""
