"""The body of a circuit, its gates and its placeholders."""
