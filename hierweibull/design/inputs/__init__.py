"""A question, a member, a list or a profile becomes typed values."""
