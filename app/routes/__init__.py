"""The HTTP routes. docs/api.md describes them."""
