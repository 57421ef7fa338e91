"""The formulas of strength: the Weibull distribution, crack growth and bending."""
