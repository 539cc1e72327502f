"""A circuit as Python, OpenQASM or QPY."""
