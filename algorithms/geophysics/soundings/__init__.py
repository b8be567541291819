"""What a TEM, MT or VES sounding is, and which of its data can be used."""
