"""Running a module or a notebook, and finding its circuits."""
