"""Docks, map tools and the toolbar. They hold no science, and only they use pyqtgraph."""
