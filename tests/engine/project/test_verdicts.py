"""Which tests are trusted, what they reach, and what counts as a kill."""

import random
from pathlib import Path

import pytest

from qcrmut_engine import ProjectCampaign, ProjectSettings
from qcrmut_engine.processes import CAN_FORK
from qcrmut_engine.project import baseline, suite
from tests.benchmarks.plain_pytest import disagreements
from tests.engine.project.projects import (
    COUNTING,
    builders,
    contents,
    deletions,
    judged,
    statuses,
    written,
)

EXAMPLE = Path(__file__).parents[3] / "resources" / "example_project"
needs_fork = pytest.mark.skipif(not CAN_FORK, reason="each run starts Python anew here")

MIXED = {
    "pytest.ini": """
        [pytest]
        filterwarnings = error
        faulthandler_timeout = 600
        addopts = --junitxml=report.xml
        log_file = run.log
    """,
    "counting.py": COUNTING,
    "gates.py": builders(
        *("checked", "unchecked", "unreached", "only_failing", "at_import", "in_fixture"),
        *("asked_for", "in_unittest", "in_subtest", "hanging", "crashing", "polluting", "later"),
        *("stalling", "renaming", "renaming_failing", "named_badly"),
    )
    + "def raising():\n    qc = QuantumCircuit(1)\n    qc.h(0)\n    qc.x(1 - len(qc))\n"
    + "AT_IMPORT = at_import()\n",
    "tests.py": "from qiskit import QuantumCircuit\ndef test_own():\n    QuantumCircuit(1).x(0)\n",
    "test_gates.py": """
        import os, tempfile, time, unittest
        import pytest, qiskit
        import gates
        from counting import count

        @pytest.fixture(scope="module")
        def shared(): return gates.in_fixture()
        @pytest.fixture(scope="module")
        def unnamed(): return gates.asked_for()

        def test_checked(tmp_path):
            (tmp_path / "its own").write_text("")
            with tempfile.TemporaryDirectory() as folder:
                open(os.path.join(folder, "its own"), "w").close()
            assert len(gates.checked())
        def test_unchecked(): gates.unchecked()
        def test_failing(): assert not len(gates.only_failing())
        @pytest.mark.skip
        def test_skipped(): pass
        def test_flaky(): assert count("flaky") != 2
        def test_import(): assert len(gates.AT_IMPORT)
        def test_first_user(shared): pass
        def test_second_user(shared): assert len(shared)
        def test_asking(request): assert len(request.getfixturevalue("unnamed"))
        def test_raising(): gates.raising()
        def test_hanging():
            while not len(gates.hanging()): time.sleep(0.01)
        def test_stalling():
            if not len(gates.stalling()) and count("stalling") == 1: time.sleep(600)
        def test_crashing():
            if not len(gates.crashing()): os._exit(3)
        def test_polluting():
            if not len(gates.polluting()): qiskit.polluted = True
        def test_later():
            gates.later()
            assert not hasattr(qiskit, "polluted")
        @pytest.mark.parametrize("length", [len(gates.renaming())])
        def test_renaming(length): assert length
        @pytest.mark.parametrize("length", [len(gates.renaming_failing())])
        def test_never(length): assert False
        def test_noted():
            error = ValueError("no gate")
            error.add_note("")
            if not len(gates.named_badly()): raise error

        class Old(unittest.TestCase):
            def test_plain(self): self.assertEqual(len(gates.in_unittest()), 1)
            def test_parts(self):
                with self.subTest(1): self.assertTrue(len(gates.in_subtest()))
                if pytest.version_tuple >= (9,):  # earlier ones would skip the whole test
                    with self.subTest(2): self.skipTest("not this part")
    """,
}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    if not CAN_FORK:
        pytest.skip("too slow where each run starts Python anew")
    folder = written(tmp_path_factory.mktemp("mixed") / "my-packages" / "Thesis [v2]", MIXED)
    before = contents(folder)
    campaign = deletions(folder, jobs=2, pytest_arguments=("-o", "python_files=test*.py"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(suite, "_PATIENCE_SECONDS", 1.0)
        judged(campaign)
    return campaign, before


def test_each_kind_of_test_gives_its_verdict(mixed):
    campaign, _ = mixed
    found = statuses(judged(campaign))
    killed = ["checked", "at_import", "in_fixture", "asked_for", "in_unittest", "in_subtest"]
    assert {name: found[name] for name in killed} == dict.fromkeys(killed, "killed")
    assert (found["unchecked"], found["renaming"]) == ("survived", "killed")
    assert found["renaming_failing"] == "survived"
    assert found["unreached"] == found["only_failing"] == "not-covered"


def test_a_kill_names_its_test_and_its_failure(mixed):
    mutants = judged(mixed[0])
    assert mutants["checked"].reached_by == ("test_gates.py::test_checked",)
    assert mutants["in_fixture"].killed_by == "test_gates.py::test_second_user"
    assert mutants["named_badly"].message == "ValueError: no gate"


def test_a_hang_a_crash_and_left_state_cost_one_mutant(mixed):
    found = statuses(judged(mixed[0]))
    assert (found["hanging"], found["crashing"]) == ("timeout", "error")
    assert found["polluting"] == found["later"] == found["stalling"] == "survived"


def test_raising_while_building_is_not_scored(mixed):
    campaign, _ = mixed
    (mutant,) = (each for each in campaign.mutants() if each.description == "Delete qc.h(0)")
    assert mutant.status == "error" and "CircuitError" in mutant.message
    summary = campaign.summary()
    assert summary.errors == 2
    assert summary.score == pytest.approx(100 * summary.killed / (len(campaign) - 2))


def test_untrusted_tests_are_named_and_left_out(mixed):
    summary = mixed[0].summary()
    names = {name.partition("::")[2] for name in summary.left_out}
    assert names == {"test_failing", "test_flaky", "test_skipped", "test_never[1]"}
    failing, left_out, own_tests = summary.notices
    assert "leaves out 2 tests" in failing and "test_failing fails (Assert" in failing
    for words in ("test_flaky is flaky", "test_skipped is skipped"):
        assert words in left_out
    assert own_tests.startswith("tests.py holds tests") and "tests.py" not in summary.files


def test_nothing_is_written_in_the_project(mixed):
    campaign, before = mixed
    assert contents(campaign.folder) == before


@pytest.mark.slow
@pytest.mark.parametrize("fork", [pytest.param(True, marks=needs_fork), False])
def test_tests_that_depend_on_others(tmp_path, monkeypatch, fork):
    monkeypatch.setattr(baseline, "CAN_FORK", fork)
    files = {
        "gates.py": builders("stored", "cached", "unchecked"),
        "test_gates.py": """
            import functools
            import gates
            KEPT, cached = [], functools.cache(gates.cached)

            def test_stores(): KEPT.append(gates.stored())
            def test_reads(): assert len(KEPT[0])
            def test_fills_and_fails(): assert cached() is None
            def test_finds_it_filled(): assert len(cached())
            def test_unchecked(): gates.unchecked()
        """,
    }
    found = statuses(judged(deletions(written(tmp_path, files), jobs=2)))
    assert found == {"stored": "killed", "cached": "killed", "unchecked": "survived"}


@needs_fork
@pytest.mark.slow
def test_a_kill_by_unseeded_shots_is_confirmed(tmp_path):
    files = {
        "counting.py": COUNTING,
        "gates.py": builders("unlucky", "wrong"),
        "test_gates.py": """
            from qiskit_aer import AerSimulator
            import gates
            from counting import count

            def ones(circuit, **options):
                job = AerSimulator().run(circuit.measure_all(inplace=False), shots=4, **options)
                return job.result().get_counts().get("1")

            def test_unlucky(): assert ones(gates.unlucky()) or count("unlucky") > 2
            def test_wrong(): assert ones(gates.wrong())
            def test_seeded(): assert ones(gates.wrong(), seed_simulator=1) != 2
        """,
    }
    campaign = deletions(written(tmp_path / "project", files))
    assert statuses(judged(campaign)) == {"unlucky": "survived", "wrong": "killed"}
    assert [test.samples for test in campaign.tests] == [True, True, False]


@needs_fork
def test_a_seed_in_conftest_holds_and_only_named_tests_run(tmp_path):
    files = {
        "conftest.py": "import random, numpy\nrandom.seed(5)\nnumpy.random.seed(5)\n",
        "gates.py": builders("drawn", "renaming"),
        "test_gates.py": """
            import random, numpy, pytest
            import gates

            def test_drawn():
                assert random.random() == random.Random(5).random()
                assert numpy.random.rand() == numpy.random.RandomState(5).rand()
                assert len(gates.drawn())
            @pytest.mark.parametrize("length", [len(gates.renaming())])
            def test_renaming(length): pass
            def test_not_named(): assert False
        """,
    }
    named = ("test_gates.py::test_drawn", "test_gates.py::test_renaming")
    campaign = deletions(written(tmp_path, files), pytest_arguments=named)
    assert statuses(judged(campaign)) == {"drawn": "killed", "renaming": "survived"}
    assert all(test.passes_alone for test in campaign.tests)


@pytest.mark.parametrize(
    "conftest",
    [
        "import pytest\npytest.register_assert_rewrite('gates')\nfrom gates import built\n",
        pytest.param(
            "import runpy\nbuilt = runpy.run_path('gates.py')['built']\n", marks=pytest.mark.slow
        ),
    ],
    ids=["rewritten by pytest", "run as a script"],
)
def test_a_source_that_conftest_loads_is_mutated(tmp_path, conftest):
    files = {
        "conftest.py": f"{conftest}import pytest\n@pytest.fixture\ndef qc(): return built()\n",
        "gates.py": builders("built"),
        "test_gates.py": "def test_built(qc): assert len(qc)\n",
    }
    assert statuses(judged(deletions(written(tmp_path, files)))) == {"built": "killed"}


@pytest.mark.slow
def test_a_source_that_a_library_imports_is_mutated(tmp_path, monkeypatch):
    written(tmp_path / "site-packages", {"library.py": "from gates import built\n"})
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site-packages"))
    files = {
        "gates.py": builders("built"),
        "test_gates.py": "from library import built\ndef test_built(): assert len(built())\n",
    }
    assert statuses(judged(deletions(written(tmp_path / "project", files)))) == {"built": "killed"}


@needs_fork
def test_files_that_a_mutant_leaves_cost_no_other(tmp_path):
    files = {
        "gates.py": builders("first", "second", "unchecked"),
        "test_gates.py": """
            import os, shutil, subprocess, sys
            import gates

            def test_exports():
                os.mkdir("out")
                open("out/circuit.qasm", "w").close()
                gates.unchecked()
                assert len(gates.first()) and len(gates.second())
                shutil.rmtree("out")
            def test_script(): subprocess.run([sys.executable, "-c", ""])
        """,
    }
    campaign = deletions(written(tmp_path, files), jobs=2)
    before = contents(tmp_path)
    found = statuses(judged(campaign))
    assert found == {"first": "killed", "second": "killed", "unchecked": "survived"}
    assert contents(tmp_path) == before
    one_at_a_time, not_followed = campaign.notices
    assert "one at a time" in one_at_a_time and "test_script starts another" in not_followed


def test_a_new_file_stays_if_one_of_the_projects_own_was_changed(tmp_path):
    files = {
        "gates.py": builders("built"),
        "settings.txt": "the user's",
        "test_gates.py": """
            import os
            def test_moves():
                if not os.path.exists("kept.txt"): os.rename("settings.txt", "kept.txt")
        """,
    }
    deletions(written(tmp_path, files)).prepare()
    assert (tmp_path / "kept.txt").read_text() == "the user's"


def test_a_loop_that_adds_through_a_file_that_is_not_chosen(tmp_path):
    files = {
        "layers.py": "def flip(qc, qubit):\n    qc.x(qubit)\n",
        "gates.py": """
            from qiskit import QuantumCircuit
            from layers import flip

            def built():
                qc = QuantumCircuit(2)
                for qubit in range(2):
                    flip(qc, qubit)
                return qc
        """,
        "test_gates.py": "from gates import built\ndef test_built(): assert len(built()) == 2\n",
    }
    settings = ProjectSettings(sources=("gates.py",), operators=("bounds", "delete"), jobs=1)
    campaign = ProjectCampaign(written(tmp_path, files), settings)
    judged(campaign)
    assert [(m.patch.operator, m.status) for m in campaign.mutants()] == [("bounds", "killed")] * 2


@pytest.mark.slow
def test_the_shared_case(shared):
    campaign = ProjectCampaign(shared / "cases" / "project").run()
    mutants = {mutant.description: mutant for mutant in campaign.mutants()}
    assert mutants["Delete pair.h(0)"].status == mutants["Delete pair.cx(0, 1)"].status == "killed"
    survivor = mutants["Insert pair.z(0) after pair.cx(0, 1)"]
    assert (survivor.status, survivor.explanation.reason) == ("survived", "phase-blind")


@pytest.mark.slow
def test_verdicts_on_the_example_are_plain_pytests():
    campaign = ProjectCampaign(EXAMPLE, ProjectSettings(mutants=16))
    judged(campaign)
    handful = random.Random(1).sample(list(campaign.mutants()), 16)
    by_status = [
        [mutant for mutant in handful if mutant.status == status][:count]
        for status, count in [("killed", 3), ("survived", 2), ("not-covered", 1)]
    ]
    assert all(by_status)
    assert disagreements(campaign, [mutant for some in by_status for mutant in some]) == []
