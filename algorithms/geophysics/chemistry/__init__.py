"""The chemistry of springs, fumaroles and wells, and what it says of the reservoir."""
