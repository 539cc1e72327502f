"""What a user should know about how their circuit will be run."""

from collections.abc import Iterator

from qcrmut_engine.campaign.forecast import Forecast
from qcrmut_engine.campaign.settings import Settings, noise_of
from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.noise_json import NOISE_NOTICE
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.programs import Programs
from qcrmut_engine.execution.translation import noise_name

OFFERED_SECONDS = 60
LONG_SECONDS = 120
TIME_OFFER = (
    "The automatic budget is expected to take over two minutes. "
    f"With --time {OFFERED_SECONDS}s "
    "it stops in a minute, and estimates the score from what has run."
)
_MOST_LISTED = 6


def loading_notices(circuit: Circuit, settings: Settings) -> list[str]:
    """Those of the circuit's notices that hold under these settings."""
    noise = noise_of(circuit, settings)
    uses_own_noise = noise is not None and noise.model == circuit.noise_model
    return [each for each in circuit.notices if uses_own_noise or not each.startswith(NOISE_NOTICE)]


def time_notices(settings: Settings, expected_seconds: float) -> list[str]:
    has_budget = settings.mutants or settings.exhaustive or settings.precision or settings.time
    return [TIME_OFFER] if expected_seconds > LONG_SECONDS and not has_budget else []


def workload_notices(forecast: Forecast) -> Iterator[str]:
    workload = forecast.workload
    if not workload.test_file:
        yield from _about_shots(forecast)
        yield from _about_resets(workload.circuit)
        yield from _about_noise(workload)
    yield from _unfilled(workload.circuit)


def _about_shots(forecast: Forecast) -> Iterator[str]:
    if not forecast.exact:
        cause = "is too large for its noise" if forecast.workload.noise else "has too many branches"
        yield (
            f"The circuit {cause} to be followed exactly, so it runs on real shots. That takes "
            "longer, and a mutant that behaves as the original may be killed by chance."
        )
    elif forecast.executor.one_by_one:
        yield "The circuit runs on real shots, which takes longer. The auto executor needs none."


def _about_resets(circuit: Circuit) -> Iterator[str]:
    if circuit.overwritten:
        names = _listed([circuit.qubit_labels[qubit] for qubit in sorted(circuit.overwritten)])
        yield (
            f"The circuit starts by resetting {names}, which overwrites a test's input there. "
            "Generated tests that differ only in that input are run once."
        )


def _about_noise(workload: Workload) -> Iterator[str]:
    if workload.noise is None:
        return
    errors, circuit = workload.noise.errors, workload.circuit
    if errors.left_out:
        yield f"The noise that the model adds by {_listed(errors.left_out)} is left out."
    if not errors.vary_by_qubits:
        return
    programs, lacking = Programs(circuit, workload.noise), dict[str, None]()
    for filling in dict.fromkeys(test.filling for test in workload.tests):
        for item in with_inner(programs.whole(None, filling)):
            name = noise_name(item.operation)
            if len(item.qubits) > 1 and errors.lacks(name, item.qubits):
                qubits = " and ".join(circuit.qubit_labels[qubit] for qubit in item.qubits)
                lacking[f"{name} on {qubits}"] = None
    if lacking:
        yield (
            f"The noise model has no error for {_listed(list(lacking))}, so there the gate is "
            "noiseless. Transpile the circuit for the device first, or add errors for those qubits."
        )


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _unfilled(circuit: Circuit) -> list[str]:
    filled = {name for filling in circuit.fillings.values() for name in filling}
    empty = {i.name: None for i in circuit.placeholders if not i.contents}
    return [
        f"Placeholder '{name}' has no filling, so it does nothing. Give it fillings to test with."
        for name in empty
        if name not in filled
    ]
