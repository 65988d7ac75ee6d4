"""A field as a soil column with plants and animals: all that the process models share but their microbes."""
