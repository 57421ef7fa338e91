"""Testing the model on groups that it has not seen."""
