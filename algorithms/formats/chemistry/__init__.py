"""Analyses of water and gas, as laboratories and papers lay them out."""
