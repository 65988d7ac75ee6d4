"""The DNDC-type model: a layered, daily soil column."""
