"""The parts of the ``ore-factor`` command."""
