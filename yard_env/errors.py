"""The error and the warning that users are meant to read."""


class InputError(ValueError):
    """Input that cannot be used. Each problem names the file, the place in it and the cause."""

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


class InputWarning(UserWarning):
    """Input that can be used, but may not be what its author meant."""
