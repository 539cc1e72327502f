"""How well a sample's score stands for the whole space's."""
