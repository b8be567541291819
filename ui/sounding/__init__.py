"""The dock for one site: its data, its fit and its model."""
