"""MT in three dimensions: its inversion, and the response of a given model."""
