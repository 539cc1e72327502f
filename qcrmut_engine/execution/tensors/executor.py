"""The `mps` executor, and the trial run of the original that says whether it suits."""

from functools import lru_cache

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.execution.cache import CACHE_BYTES, Cache
from qcrmut_engine.execution.executor import Cost, Executor, Workload
from qcrmut_engine.execution.tensors.chain import STATE_BYTES, TooEntangled, Work
from qcrmut_engine.execution.tensors.program import program_of
from qcrmut_engine.execution.tensors.simulation import MOST_BOND, Simulation
from qcrmut_engine.execution.unitary import as_reset
from qcrmut_engine.suite.test import Test, is_basis_input

MOST_DENSE_BITS = 20
"""Outcomes of up to so many bits are judged as an array of all of them."""

_FEWEST_QUBITS = 14  # for `auto`
_STATEVECTOR_QUBITS = 24  # up to here, a statevector beats all but small bonds
_SMALL_BOND = 16
_TRIED_TOGETHER, _TRIED_ALONE = 4, 3  # tests with basis inputs, and others
_MOST_TRIAL_PRODUCTS = 4e8  # about two seconds
_LARGEST_BATCH = 16

# Rough seconds, fitted to the wide benchmark: for the first test of a run, and for each other.
_GATE_SECONDS = 8e-5, 1e-6
_MOVE_SECONDS = 4e-5, 6e-6
_BIT_SECONDS = 5e-5, 5e-6
_PRODUCT_SECONDS = 5e-9
_OUTCOME_SECONDS = 1e-7
_RUNS_OF_A_SUITE = 4
_MUTANT_GROWTH = 2  # of the work, from the entanglement that a mutant adds


class MpsExecutor(Executor):
    name = "mps"
    summary = "matrix product states, for wide circuits with little entanglement"
    runs = "static, noise-free circuits against a suite"
    exact = True

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self._simulations: Cache[Simulation | str] = Cache(CACHE_BYTES)
        self.steps = lambda filling: program_of(self.circuit, filling).steps

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return workload.is_static

    @classmethod
    def suits(cls, workload: Workload) -> bool:
        width = workload.circuit.num_qubits
        most_bond = _SMALL_BOND if width <= _STATEVECTOR_QUBITS else MOST_BOND
        return width >= _FEWEST_QUBITS and isinstance(_trial(workload, most_bond), Work)

    @classmethod
    def obstacle(cls, workload: Workload) -> str | None:
        if isinstance(cause := _trial(workload, MOST_BOND), Work):
            return None
        return f"The circuit is too entangled for matrix product states: {cause}."

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        circuit, tests = workload.circuit, workload.tests
        work = _trial(workload, MOST_BOND)
        if not isinstance(work, Work):
            work = Work(len(circuit.body), products=int(_MOST_TRIAL_PRODUCTS))
        bits = tests[0].outcome_bits(circuit)
        first, other = (
            work.gates * gate
            + _MUTANT_GROWTH * (work.moves * move + work.products * _PRODUCT_SECONDS)
            for gate, move in zip(_GATE_SECONDS, _MOVE_SECONDS, strict=True)
        )
        judging = 2**bits * _OUTCOME_SECONDS if bits <= MOST_DENSE_BITS else bits * _BIT_SECONDS[0]
        linked = min(bits, work.moves)  # the others are read all at once
        first, other = first / 2 + linked * _BIT_SECONDS[0], other / 2 + linked * _BIT_SECONDS[1]
        alone = sum(not is_basis_input(test) for test in tests)
        runs = min(len(tests), alone + _RUNS_OF_A_SUITE * workload.fillings)
        whole_suite = runs * first + (len(tests) - runs) * other + judging
        return Cost(
            one_test=first + judging,
            whole_suite=whole_suite,
            baseline=2 * whole_suite + len(tests) * judging,
            largest_batch=_LARGEST_BATCH,
            memory=CACHE_BYTES + STATE_BYTES,
        )

    def simulation(self, tests: tuple[Test, ...], most_bond: int) -> Simulation:
        """The original's run under tests that differ only in their inputs."""
        key = (
            tests[0].filling,
            tests[0].basis,
            tests[0].measured,
            most_bond,
            *(t.input for t in tests),
        )
        if key not in self._simulations:
            try:
                run = Simulation(program_of(self.circuit, tests[0].filling), tests, most_bond)
                self._simulations.keep(key, run, run.nbytes)
            except TooEntangled as error:
                self._simulations.keep(key, str(error), 0)
        if isinstance(found := self._simulations[key], str):
            raise TooEntangled(found)
        return found


def _trial(workload: Workload, most_bond: int) -> Work | str:
    """The most work that the original takes under a few of the tests, or why it cannot run."""
    circuit, filling = workload.circuit, workload.tests[0].filling
    tests = [as_reset(test, circuit) for test in workload.tests if test.filling == filling]
    together = tuple(test.input for test in tests if is_basis_input(test))[:_TRIED_TOGETHER]
    alone = [(test.input,) for test in tests if not is_basis_input(test)][:_TRIED_ALONE]
    works = []
    for inputs in filter(None, (together, *alone)):
        if isinstance(work := _trial_run(circuit, filling, inputs, most_bond), str):
            return work
        works.append(work)
    return max(works, key=lambda work: work.products)


@lru_cache(maxsize=16)
def _trial_run(
    circuit: Circuit, filling: str | None, inputs: tuple[str, ...], most_bond: int
) -> Work | str:
    program = program_of(circuit, filling)
    state = program.start(inputs, most_bond)
    try:
        for gate in (gate for gates in program.stretches for gate in gates):
            if state.run([gate]).work.products > _MOST_TRIAL_PRODUCTS:
                return f"at a bond dimension of {state.work.bond}, one run takes too long"
    except TooEntangled as error:
        return str(error)
    return state.work
