"""What resistivity says of a geothermal system."""
