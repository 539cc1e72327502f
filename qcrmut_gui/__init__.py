"""The QCRMut window."""


def main() -> None:
    from qcrmut_gui.app import launch  # so that importing a part does not build the whole

    raise SystemExit(launch())
