"""The studies behind docs/validation.md. Run them with `make validate`."""
