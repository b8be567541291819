"""From resistivity to cap, core and temperature."""
