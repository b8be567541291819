"""The dock for modelling a magnetic or gravity profile."""
