"""The description of the model: its terms, priors and likelihood."""
