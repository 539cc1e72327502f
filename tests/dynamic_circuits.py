"""Random dynamic circuits, and a plain model of what they output, built on `quantum_info`."""

from collections import defaultdict

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CASE_DEFAULT, Clbit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import DensityMatrix, Kraus, Operator
from qiskit_aer.noise import NoiseModel, ReadoutError, amplitude_damping_error, depolarizing_error

from qcrmut_engine import Circuit, Instruction

MISREAD = np.array([[0.97, 0.03], [0.08, 0.92]])
ERRORS = {
    "u": amplitude_damping_error(0.1),
    "cx": depolarizing_error(0.06, 2).compose(
        amplitude_damping_error(0.2).expand(depolarizing_error(0.1, 1))
    ),
    "measure": amplitude_damping_error(0.05),
    "reset": depolarizing_error(0.1, 1),
}
NO_NOISE, READOUT, GATES = "none", "readout", "gates"


def noise_model(noise):
    if noise == NO_NOISE:
        return None
    model = NoiseModel(basis_gates=["u", "cx"])
    model.add_all_qubit_readout_error(ReadoutError(MISREAD))
    for name, error in ERRORS.items() if noise == GATES else ():
        model.add_all_qubit_quantum_error(error, [name])
    return model


def random_circuit(seed, noise=NO_NOISE, *, dynamic=True, width=3):
    """With gate noise it has only `u` and `cx`, so that the model needs no translation."""
    random = np.random.default_rng(seed)
    qubits, bits, last = QuantumRegister(width), ClassicalRegister(2), ClassicalRegister(1)
    built = QuantumCircuit(qubits, bits, last)

    def gate():
        a, b = random.permutation(width)[:2].tolist()
        kind = random.integers(2 if noise == GATES else 5)
        if kind == 0:
            built.u(*random.uniform(0.5, 2.5, 3), a)
        elif kind == 1:
            built.cx(a, b)
        else:
            (lambda: built.h(a), lambda: built.iswap(a, b), lambda: built.t(a))[kind - 2]()

    def condition():
        return (
            (bits, int(random.integers(4))),
            (bits[1], 1),
            expr.logic_or(bits[0], expr.logic_not(bits[1])),
            expr.greater(expr.bit_xor(bits, 1), 1),
        )[random.integers(4)]

    def statement(depth):
        qubit, bit = int(random.integers(width)), bits[int(random.integers(2))]
        kind = random.integers(9 if depth < 2 else 5) if dynamic else 0
        if kind < 3:
            gate()
        elif kind == 3:
            built.measure(qubit, bit)
        elif kind == 4:
            built.reset(qubit)
        elif kind == 5:
            with built.if_test(condition()) as otherwise:
                block(depth)
            with otherwise:
                block(depth)
        elif kind == 6:
            with built.switch(bits) as case:
                for values in ((0, 3), (case.DEFAULT,)):
                    with case(*values):
                        block(depth)
        elif kind == 7:
            with built.for_loop(range(1, 3)) as turn:
                built.u(turn * 0.7, 0.2, 0.4, qubit)
                with built.if_test((bit, 1)):
                    built.break_loop() if random.integers(2) else built.continue_loop()
                block(depth)
        else:
            with built.while_loop((bit, 1)):
                gate()
                built.reset(qubit)
                built.u(0.3, 0, 0, qubit)
                built.measure(qubit, bit)

    def block(depth):
        for _ in range(random.integers(1, 3)):
            statement(depth + 1)

    if random.integers(3) == 0:
        built.reset(0)
    for qubit in range(2):
        built.u(*random.uniform(1, 2, 3), qubit)
        if dynamic:
            built.measure(qubit, bits[qubit])
    for _ in range(4):
        statement(0)
    for qubit in range(width):  # so that only the measurement below is final
        built.u(*random.uniform(0.5, 2.5, 3), qubit)
    built.measure(width - 1, last[0])
    return Circuit.from_qiskit(built, noise_model=noise_model(noise))


def mutant_for_model(circuit, mutation, noise):
    """The mutant, in which the fault is marked as noiseless and an old gate's error stays."""
    old, new = mutation.removed(circuit), mutation.added(circuit)
    if mutation.deletes_final_measurement(circuit):
        return mutation.apply(circuit)
    parts = []
    if new and new.name == "measure":
        dephasing = Kraus([np.diag([1, 0]), np.diag([0, 1])])
        parts.append(Instruction(dephasing.to_instruction(), new.qubits))
    elif new:
        marked = new.operation.to_mutable()
        marked.label = "fault"
        parts.append(Instruction(marked, new.qubits))
    if old and old.gate and noise == GATES:
        error = Kraus(ERRORS[old.name].to_quantumchannel())
        parts.append(Instruction(error.to_instruction(), old.qubits))
    return mutation.apply_as(circuit, parts)


def model_distribution(circuit, test, noise=NO_NOISE, final=None):
    """`final` are the original's final measurements, if the mutant has lost one of them."""
    whole, model = circuit.to_qiskit(), _Model(noise)
    del whole.data[len(whole.data) - len(circuit.measurements) :]
    mixture = model.run(
        whole, range(whole.num_qubits), [({}, DensityMatrix.from_label(test.input))]
    )
    ending = whole.copy_empty_like()
    if test.measured is None:
        pairs, clbits = circuit.measurements, whole.clbits
        written = {c for item in circuit.body for c in item.clbits} | {c for _, c in final or pairs}
        outcome = [clbits[clbit] for clbit in sorted(written)]
    else:
        lost = {qubit for qubit, _ in set(final or ()) - set(circuit.measurements)}
        ending.add_register(outcome := ClassicalRegister(len(test.measured)))
        pairs = [(q, bit) for q, bit in zip(test.measured, outcome, strict=True) if q not in lost]
    for qubit, letter in enumerate(reversed(test.basis or "")):
        for name in {"X": ["h"], "Y": ["sdg", "h"], "Z": []}[letter]:
            getattr(ending, name)(qubit)
    for qubit, clbit in pairs:
        ending.measure(qubit, clbit)
    found = np.zeros(2 ** len(outcome))
    for memory, state in model.run(ending, range(whole.num_qubits), mixture):
        found[_value(outcome, memory)] += state.trace().real
    return found


class _Model:
    """A mixture is a list of (the bits that are set, a density matrix that is not normalised)."""

    def __init__(self, noise):
        self.errors = {name: e.to_quantumchannel() for name, e in ERRORS.items() if noise == GATES}
        self.misread = np.eye(2) if noise == NO_NOISE else MISREAD

    def run(self, circuit, qubits, mixture):
        for item in circuit.data:
            on = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
            after = []
            for memory, state in mixture:
                after += (
                    [(memory, state)] if "jump" in memory else self.step(item, on, memory, state)
                )
            mixture = _merged(after)
        return mixture

    def step(self, item, on, memory, state):
        operation, name = item.operation, item.operation.name
        if name == "if_else":
            holds = _evaluate(operation.condition, memory)
            blocks = operation.blocks[:1] if holds else operation.blocks[1:]
            return self.run(blocks[0], on, [(memory, state)]) if blocks else [(memory, state)]
        if name == "switch_case":
            cases = operation.cases()
            block = cases.get(_evaluate(operation.target, memory), cases[CASE_DEFAULT])
            return self.run(block, on, [(memory, state)])
        if name in ("for_loop", "while_loop"):
            return self.loop(operation, on, [(memory, state)])
        if name in ("break_loop", "continue_loop"):
            return [(memory | {"jump": name}, state)]
        if name == "measure":
            return self.measure(self.noisy(state, name, on), on, item.clbits[0], memory)
        if name == "initialize":
            return self.run(operation.definition, on, [(memory, state)])
        if name == "reset":
            state = state.reset(on)
        else:
            state = state.evolve(
                Kraus(operation.params) if name == "kraus" else Operator(operation), on
            )
        return [(memory, self.noisy(state, operation.label or name, on))]

    def noisy(self, state, name, on):
        return state.evolve(self.errors[name], on) if name in self.errors else state

    def measure(self, state, on, clbit, memory):
        return [
            (memory | {clbit: read}, state.evolve(Operator(np.diag(np.eye(2)[true])), on) * chance)
            for (true, read), chance in np.ndenumerate(self.misread)
        ]

    def loop(self, operation, on, mixture):
        done, counted = [], operation.name == "for_loop"
        for turn in operation.params[0] if counted else range(60):
            body = operation.blocks[0]
            if counted and operation.params[1] in body.parameters:
                body = body.assign_parameters({operation.params[1]: turn})
            if not counted:
                done += [pair for pair in mixture if not _evaluate(operation.condition, pair[0])]
                mixture = [pair for pair in mixture if _evaluate(operation.condition, pair[0])]
            after, mixture = self.run(body, on, mixture), []
            for memory, state in after:
                memory = dict(memory)
                (done if memory.pop("jump", None) == "break_loop" else mixture).append(
                    (memory, state)
                )
        if not counted and mixture:
            raise LongLoop
        return done + mixture


class LongLoop(Exception):
    """The model gives up on a `while` that has not ended after 60 turns."""


def _merged(mixture):
    sums = defaultdict(int)
    for memory, state in mixture:
        sums[frozenset(item for item in memory.items() if item[1])] += state.data
    return [(dict(key), DensityMatrix(data)) for key, data in sums.items() if data.trace() > 1e-14]


def _value(bits, memory):
    return sum(memory.get(bit, 0) << at for at, bit in enumerate(bits))


def _evaluate(node, memory):
    if isinstance(node, tuple):
        return _evaluate(node[0], memory) == node[1]
    if isinstance(node, Clbit | ClassicalRegister):
        return _value([node] if isinstance(node, Clbit) else node, memory)
    if isinstance(node, expr.Var):
        return _evaluate(node.var, memory)
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Unary):
        return not _evaluate(node.operand, memory)
    left, right = _evaluate(node.left, memory), _evaluate(node.right, memory)
    return {"LOGIC_OR": left or right, "GREATER": left > right, "BIT_XOR": left ^ right}[
        node.op.name
    ]
