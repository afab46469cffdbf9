"""The units in which a model is solved."""
