"""The built-in plugins of the role `output`. docs/outputs.md describes them."""
