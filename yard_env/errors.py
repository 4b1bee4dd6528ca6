"""The errors and the warning that users are meant to read."""


class InputError(ValueError):
    """Input that cannot be used. It is raised with one message for each problem."""

    @property
    def problems(self) -> tuple[str, ...]:
        """The messages. Each names the file, the place in it and the cause."""
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


class RunError(RuntimeError):
    """A failure that is not the input's fault, such as a worker that died or a damaged installation."""


class InputWarning(UserWarning):
    """Input that can be used, but may not be what its author meant."""
