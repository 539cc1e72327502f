"""The theme, the icons and small widgets. They know nothing of the document."""
