"""The models and the interface they share."""
