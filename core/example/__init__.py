"""The example region: Costa Rica's Northern Atlantic Zone."""
