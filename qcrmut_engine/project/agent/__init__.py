"""What runs in the project's own interpreter: `main.py`, and the modules that it loads.

They need only the standard library and pytest, run on Python 3.8, and never import QCRMut.
"""
