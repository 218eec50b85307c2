"""The exceptions that bwbb raises on purpose."""


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the file, the place and the cause."""


class NeedsOptionError(InputError):
    """Input that could be read with another option, which the message names."""


class BugError(RuntimeError):
    """bwbb has caught itself in a claim that it cannot back."""

    def __init__(self, evidence: str) -> None:
        super().__init__(
            f"{evidence}. This is a bug in bwbb, so do not trust the bound: "
            "please report it, with the graph and the options"
        )


def throw(error: InputError) -> None:
    raise error
