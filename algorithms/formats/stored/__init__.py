"""The JSON that features carry. Layers stored by any release must open in every later one."""
