"""From magnetometer files to anomaly maps, dykes and depths."""
