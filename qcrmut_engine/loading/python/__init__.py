"""Python modules and notebooks: running one, and finding its circuits.

`attempts.py` and `environment.py` start and watch the process that does it. The rest runs in that
process, which may be the user's own Python. So it keeps to Python 3.8 and Qiskit 0.45, as do the
few modules of ours that it imports; pyproject.toml lists them.
"""
