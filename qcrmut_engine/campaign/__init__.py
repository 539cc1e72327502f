"""Settings, plans and the running of campaigns."""
