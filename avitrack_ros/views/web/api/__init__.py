"""Version 1 of the HTTP API. docs/http-api.md describes it."""
