"""A model of the temperature under a field, with its range.

It is an ensemble of simple fields of the shapes that hot water makes. Each is weighed by the wells,
and then bent through them by kriging. The numbers of its priors are this project's judgement.
"""
