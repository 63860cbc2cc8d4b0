"""The engine's speed beside its peers', which ``scripts/benchmark`` measures."""
