"""The settings and the steps, each declared once, and the ways to run them."""
