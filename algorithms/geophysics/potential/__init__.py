"""What magnetic and gravity fields share: filters, source depths and 2D bodies."""
