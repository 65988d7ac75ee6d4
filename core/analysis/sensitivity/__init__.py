"""Which inputs matter: designs and indices on arrays, and their use with any model."""
