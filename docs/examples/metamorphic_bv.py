"""A metamorphic test of Bernstein–Vazirani, which never says what an answer should be.

The oracles for s and t, one after the other, are the oracle for s ⊕ t. So the answer to both must
be the XOR of the answers to each. And different oracles must have different answers.
"""

import itertools
import random

from qiskit import QuantumCircuit

from qcrmut_engine import Experiment, Framework, placeholder

BITS = 3

algorithm = QuantumCircuit(BITS + 1, BITS)
algorithm.x(BITS)
algorithm.h(range(BITS + 1))
algorithm.append(placeholder(range(BITS + 1), "oracle"))
algorithm.h(range(BITS))
algorithm.measure(range(BITS), range(BITS))


def pairs_of_secrets(algorithm, *, seed, inputs):
    return random.Random(seed).sample(list(itertools.combinations(range(1, 2**BITS), 2)), inputs)


def oracle(*secrets):
    circuit = QuantumCircuit(BITS + 1)
    for secret, qubit in itertools.product(secrets, range(BITS)):
        if secret >> qubit & 1:
            circuit.cx(qubit, BITS)
    return circuit


def each_and_both(circuit, secrets):
    s, t = secrets
    oracles = {"s": oracle(s), "t": oracle(t), "both": oracle(s, t)}
    filled = circuit.with_fillings("oracle", oracles)
    return [filled.to_qiskit(name) for name in oracles]


def answers_add_up(run, original):
    if any(len(counts) > 1 for counts in run.counts):
        return False  # one query decides, so every shot must agree
    s, t, both = (int(next(iter(counts)), 2) for counts in run.counts)
    return s != t and s ^ t == both


framework = Framework(
    algorithm, input_generator=pairs_of_secrets, builder=each_and_both, analysis=answers_add_up
)

if __name__ == "__main__":
    for result in Experiment(framework, seed=1, mutants=30, inputs=3, shots=64).repeat(3):
        print(f"{result.killed} killed, {result.survived} survived: {result.score:.0f}%")
