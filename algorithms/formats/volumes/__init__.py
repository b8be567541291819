"""3D models as other programs write and read them."""
