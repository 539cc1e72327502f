"""Processes, clusters and batches of calls. Nothing here knows a circuit."""
