"""Running an OpenQASM 3 program into a circuit.

What is known while loading is worked out then. What depends on a measurement becomes control flow.
"""
