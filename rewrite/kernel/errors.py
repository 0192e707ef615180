"""The one error that bad input raises, and how it points at the place."""

_EXCERPT_WIDTH = 90


class InputError(ValueError):
    """Input that cannot be used. The message gives the cause and, where there is one, the place."""

    def __init__(
        self, message: str, text: str | None = None, offset: int = 0, source: str = ""
    ) -> None:
        super().__init__(message)
        self.message, self.text, self.offset, self.source = message, text, offset, source

    def within(self, source: str) -> "InputError":
        """This error, naming the file or argument that it is about unless it names one already."""
        self.source = self.source or source
        return self

    def __str__(self) -> str:
        if self.text is None:
            return f"{self.source}: {self.message}" if self.source else self.message
        start = self.text.rfind("\n", 0, self.offset) + 1
        line = self.text[start:].partition("\n")[0]
        row, column = self.text.count("\n", 0, start) + 1, self.offset - start
        cut = max(0, column - _EXCERPT_WIDTH // 2) if len(line) > _EXCERPT_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in line[cut : cut + _EXCERPT_WIDTH])
        place = f"{self.source}, " * bool(self.source) + f"line {row}, column {column + 1}"
        return f"{place}: {self.message}\n    {shown}\n    {' ' * (column - cut)}^"


class IllFormed(InputError):
    """A term or symbol that the signature forbids. A rule that would build one does not apply."""
