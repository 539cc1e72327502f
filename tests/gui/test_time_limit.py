import threading

from qcrmut_engine.campaign import plan as plans
from qcrmut_engine.campaign.forecast import Forecast
from qcrmut_gui.document import planner
from tests.circuits import qasm


def test_a_long_budget_offers_a_limit_and_a_stopped_run_resumes(
    user, window, ghz_file, monkeypatch
):
    monkeypatch.setattr(Forecast, "seconds", lambda *_: 30)
    monkeypatch.setattr(planner, "_PAUSE_SECONDS", 0)
    measurements = [7200]  # a second would fail

    def measured_plan(circuit, settings, _):
        return plans.expecting(plans.plan(circuit, settings), settings, measurements.pop())

    monkeypatch.setattr(planner, "measured_plan", measured_plan)
    user.drop(ghz_file)
    user.settle()
    panel = window.settings
    assert "about 2 h" in panel.long_run.text() and not panel.time.isVisible()
    user.click(panel.limit_time)
    assert window.document.settings.time == 60 and panel.budget.currentText() == "A time limit"
    assert not panel.limit_time.isVisible() and "about 2 h" in panel.outlook.text()
    user.type(panel.time, "0.000001s")
    user.run()
    stopped = window.document.campaign
    assert "The time ran out" in window.banner.message.text()
    user.choose(panel.budget, "Automatic")
    user.click("Resume")
    user.settle()
    assert window.document.campaign is stopped and not stopped.summary().pending


def test_a_wide_circuit_is_planned_off_the_windows_thread(user, window, tmp_path, monkeypatch):
    threads, forecast_for = set(), plans.forecast_for

    def watched(*arguments):
        threads.add(threading.current_thread())
        return forecast_for(*arguments)

    monkeypatch.setattr(plans, "forecast_for", watched)
    monkeypatch.setattr(planner, "is_worth_measuring", lambda *_: False)
    path = tmp_path / "wide.qasm"
    path.write_text(qasm(30, "h q[0];" + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(29))))
    user.drop(path)
    user.settle()
    assert "mps executor" in window.settings.outlook.text()
    assert threads and threading.main_thread() not in threads
