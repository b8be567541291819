"""The toolbox's groups. Their numbers keep them in the order of the work."""

START = ("start", "1 Start here")
SOUNDINGS = ("soundings", "2 Soundings")
GEOLOGY = ("geology", "3 Structures, springs and wells")
RESISTIVITY = ("resistivity", "4 Maps, sections, cap and core")
DC_PROFILES = ("dc_profiles", "5 Head-on and 2D resistivity")
MAGNETICS = ("magnetics", "6 Magnetics")
OTHER_METHODS = ("other_methods", "7 Gravity, temperature, SP and seismics")
GRIDS = ("grids", "8 Grids, filters and 2D models")
TARGETS = ("targets", "9 Targets and the report")
