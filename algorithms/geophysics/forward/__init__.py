"""The response of a layered earth to each method, with its derivatives."""
