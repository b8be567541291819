"""The chemistry of springs, fumaroles and wells."""
