"""Reading and writing operators, matrices and curves. Text is never run as code."""
