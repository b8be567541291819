"""Magnetotellurics in three dimensions: the forward model and its inversion.

Arrays run north, east and down, in that order, and time goes as exp(+iωt).
"""
