"""Small helpers that import nothing from the other layers."""
