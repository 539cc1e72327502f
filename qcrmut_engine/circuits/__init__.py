"""Loading circuits, their body and their placeholders."""
