"""The example circuits and the icon. It is installed as the package `qcrmut_resources`."""
