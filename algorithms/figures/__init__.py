"""Static figures for reports, drawn with matplotlib's thread-safe Figure API."""
