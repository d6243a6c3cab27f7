"""How a running stand is doing: /health and /metrics. docs/service.md describes them."""
