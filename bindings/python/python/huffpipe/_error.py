"""The exception that the native module raises."""


class Error(ValueError):
    """Bad input, a limit that was passed, or an invalid option.

    The text gives the details. `code` names the cause for programs, such as "Truncated".
    """

    __module__ = "huffpipe"

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])
