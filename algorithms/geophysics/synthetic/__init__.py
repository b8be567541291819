"""An invented geothermal field, and surveys over it."""
