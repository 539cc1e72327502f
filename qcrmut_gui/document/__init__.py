"""What is open, with its undo, its runs and its recovery. No widget lives here."""
