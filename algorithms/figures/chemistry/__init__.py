"""The diagrams of fluid chemistry. Each is described once, for the page and for the dock."""
