"""Soil water and heat, plants and grazing, shared by the process models."""
