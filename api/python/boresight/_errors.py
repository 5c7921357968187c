"""The exceptions, which the compiled part raises too."""


class Error(Exception):
    """Bad input. It reads "place: cause. Remedy.", and has each part as an attribute."""

    __module__ = "boresight"

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.place + ': ' if self.place else ''}{self.cause}. {self.remedy}."


class UsageError(Error, ValueError):
    """An argument that makes no sense, whatever the files hold."""

    __module__ = "boresight"
