"""Operators as text that is valid in its target, defines its algebraic numbers, and that our reader takes back."""
