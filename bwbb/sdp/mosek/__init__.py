"""The paper's models as explicit constraints, and MOSEK's interior-point method on them."""
