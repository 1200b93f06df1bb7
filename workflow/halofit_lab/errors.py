"""What the library raises when the fault is in its input."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class HalofitWarning(UserWarning):
    """A prediction was returned, but there is a reason to doubt it."""
