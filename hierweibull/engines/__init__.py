"""What samples the model: the PyMC graph, and the compiled density that speeds it up."""
