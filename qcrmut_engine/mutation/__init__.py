"""The mutation space, the budget and the samplers."""
