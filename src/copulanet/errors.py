"""What copulanet raises and warns when the user, not the program, must act."""


class InputError(ValueError):
    """Bad input or a broken resource. The message names the place and the remedy."""


class DataWarning(UserWarning):
    """The analysis can go on, but the data may not mean what the user thinks."""
