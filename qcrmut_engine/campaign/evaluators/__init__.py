"""What runs in a worker: an executor and a judge, put to work on batches of mutants."""
