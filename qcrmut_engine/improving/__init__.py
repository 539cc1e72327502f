"""Better suites: strengthening, minimising and the kill matrix."""
