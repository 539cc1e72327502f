from qcrmut_engine import Campaign, Settings, Test, kill_matrix
from tests.circuits import circuit_of


def test_the_kill_matrix(workers):
    circuit = circuit_of(2, "x q[0]; cx q[0],q[1];")
    suite = [Test("00"), Test("01"), Test("++"), Test("00", "XX"), Test("10")]
    campaign = Campaign(circuit, Settings(suite=suite, judge="exact", operators=["delete"])).run(
        workers
    )
    matrix = kill_matrix(campaign, workers=workers)
    assert matrix.kills.astype(int).tolist() == [[1, 1, 0, 0, 1], [1, 0, 0, 0, 1]]
    assert (matrix.idle_tests(), matrix.minimised()) == ([2, 3], (Test("00"),))
