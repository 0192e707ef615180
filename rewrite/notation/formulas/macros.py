"""Expands the macros that a pasted text defines. Line numbers stay true, but columns do not."""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT
from rewrite.notation.quoting import QUOTED

_TOKEN = re.compile(
    rf"""(?P<comment>%[^\n]*+|(?<!\S)\#(?![\d#])[^\n]*+) | \\expandafter\\providecommand[^\n]*+
      | \\(?:[A-Za-z]++|.) | \#\d | \s++ | {QUOTED} | ["“„](?:[^\n{{}}\\])*+
      | [^\\{{}}\[\]%\#\s"“„*=]++ | .""",
    re.VERBOSE | re.DOTALL,
)
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)")
_PARAMETER = re.compile(r"#[1-9]")
# In an exported proof, a long list is printed as one letter and read in full.
_STANDS_FOR = re.compile(r"% stands for ([^\n]++)")
_NEW = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand")


class _Token(NamedTuple):
    text: str
    depth: int = 0
    """How many expansions it has come out of."""


class _Macro(NamedTuple):
    body: list[str]
    arity: int = 0
    default: list[_Token] | None = None
    """The first argument, if that is optional."""
    sized: bool = False
    """A pair of brackets, whose use may have a star or a size."""
    delimited: bool = False


Macros = dict[str, _Macro]
_LONGEST_DEFINITION = 2000
# Authors build this sign from boxes and kerns.
_INDEPENDENCE = re.compile(
    r"(?!.*(?:not|cancel|slash|[/_^]))(?=.*\\(?:perp|bot|models)).*\\(?:math|r[lao]|m?kern)"
)


def expand(text: str, macros: Macros | None = None) -> str:
    """`macros` are those of the document so far. It gains those that the text defines."""
    return _Expander(text, {} if macros is None else macros).run()


def read_definition(text: str, at: int, macros: Macros) -> int:
    """Adds the macro that is defined at this offset, and returns where its definition ends."""
    expander = _Expander(text[at : at + _LONGEST_DEFINITION], macros)
    expander.define(expander.take().text)
    return at + expander.end


class _Expander:
    def __init__(self, text: str, macros: Macros) -> None:
        self.text, self.macros = text, macros
        self.source = _TOKEN.finditer(text)
        self.pending: list[_Token] = []
        """Tokens to read before the source goes on, the next one last."""
        self.start = self.end = self.size = 0
        """Where the command being worked on starts, how far the text is read, and its growth."""

    def run(self) -> str:
        pieces = [""]
        while True:
            if not self.pending:
                self.start = self.end
            before, token = self.end, self.take(comments=True)
            if not token.text:
                return "".join(pieces)
            if token.text in self.macros:
                self.use(token)
            elif self.define(token.text):
                pieces.append(re.sub(r"[^\n]", " ", self.text[before : self.end]))
            else:
                # `\mid` and `x` must not become `\midx`.
                joins = token.text[0].isalpha() and re.fullmatch(r"\\[A-Za-z]+", pieces[-1])
                # Nor must `Y` and a macro's `1` become the name `Y1`.
                if joins or (token.depth and token.text[0] == "1" and pieces[-1][-1:].isalpha()):
                    pieces.append(" ")
                pieces.append(token.text)

    def take(self, comments: bool = False) -> _Token:
        """The next token, which is empty at the end of the text."""
        if self.pending:
            return self.pending.pop()
        for match in self.source:
            self.end = match.end()
            if comments or not match["comment"]:
                return _Token(match[0])
        return _Token("")

    def accept(self, text: str) -> bool:
        passed = [self.take()]
        while passed[-1].text.isspace():
            passed.append(self.take())
        if passed[-1].text != text:
            self.pending += reversed(passed)
        return passed[-1].text == text

    def until(self, closer: str) -> list[_Token]:
        found, depth = [], 0
        while (token := self.take()).text != closer or depth:
            depth += (token.text == "{") - (token.text == "}")
            if not token.text or depth < 0:
                self.fail(f"this command lacks a {closer}")
            found.append(token)
        return found

    def argument(self) -> list[_Token]:
        """What braces hold, or else one command or character."""
        if self.accept("{"):
            return self.until("}")
        while (token := self.take()).text.isspace():
            pass
        if token.text in ("", "}"):
            self.fail("this command lacks an argument")
        if token.text[0] in '\\#"“„' or len(token.text) == 1:
            return [token]
        self.grow(len(token.text))
        self.pending.append(token._replace(text=token.text[1:]))
        return [token._replace(text=token.text[0])]

    def optional(self) -> list[_Token] | None:
        return self.until("]") if self.accept("[") else None

    def name(self) -> str:
        name = "".join(token.text for token in self.argument()).strip()
        name = "\\" * (name.isascii() and name.isalpha()) + name  # MathJax lets it be left out.
        if not _COMMAND.fullmatch(name):
            self.fail("expected the name of a macro, such as \\name, after this")
        return name

    def body(self) -> list[str]:
        return [" " if token.text.isspace() else token.text for token in self.argument()]

    def define(self, command: str) -> bool:
        """Reads a definition, if this command starts one."""
        if command in _NEW:
            self.accept("*")
            name, macro = self.name(), self.new_command()
            if command == "\\providecommand":
                macro = self.macros.get(name, macro)
        elif command in ("\\def", "\\gdef"):
            name, macro = self.name(), self.tex_definition()
            if not self.pending and (listed := _STANDS_FOR.match(self.text, self.end)):
                macro = _Macro([token[0] for token in _TOKEN.finditer(listed[1])])
        elif command == "\\DeclareMathOperator":
            self.accept("*")
            name, body = self.name(), self.body()
            styled = re.match(FONT, "".join(body))
            macro = _Macro(body if styled else ["\\operatorname", "{", *body, "}"])
        elif command == "\\DeclarePairedDelimiter":
            name, macro = self.name(), _Macro([*self.body(), "#1", *self.body()], 1, sized=True)
        elif command == "\\let":
            name = self.name()
            self.accept("=")
            other = "".join(self.body())
            # It keeps today's meaning, so it is one token that no later definition matches.
            macro = self.macros.get(other, _Macro([f"{other} "]))
        else:
            return False
        if not macro.arity and _INDEPENDENCE.match("".join(macro.body)):
            macro = _Macro(["\\perp", " "])
        self.macros[name] = macro
        return True

    def new_command(self) -> _Macro:
        count = "".join(token.text for token in self.optional() or [_Token("0")]).strip()
        if not re.fullmatch("[0-9]", count):
            self.fail("a macro takes from 0 to 9 arguments")
        default = self.optional()
        return _Macro(self.body(), int(count), default)

    def tex_definition(self) -> _Macro:
        head = []
        while (token := self.take()).text not in ("{", ""):
            head += token.text.split()
        self.pending.append(token)
        return _Macro(self.body(), len(head), delimited=not all(map(_PARAMETER.fullmatch, head)))

    def use(self, token: _Token) -> None:
        macro, depth = self.macros[token.text], token.depth + 1
        if depth > limits.MACRO_DEPTH:
            self.fail(
                f"macros are nested deeper here than the limit of {limits.MACRO_DEPTH}; "
                f"see whether {token.text} uses itself"
            )
        if macro.delimited:
            self.fail(f"{token.text} has marks between its parameters; define it with \\newcommand")
        if macro.sized and not self.accept("*"):
            self.optional()
        arguments = []
        if macro.default is not None:
            given = self.optional()
            arguments.append(macro.default if given is None else given)
        while len(arguments) < macro.arity:
            arguments.append(self.argument())
        made: list[_Token] = []
        for text in macro.body:
            part = [_Token(text, depth)]
            if _PARAMETER.fullmatch(text):
                if int(text[1]) > len(arguments):
                    self.fail(f"{token.text} uses {text}, but takes {len(arguments)} arguments")
                part = arguments[int(text[1]) - 1]
            self.grow(sum(len(one.text) for one in part) or 1)
            made += part
        self.pending += reversed(made)

    def grow(self, characters: int) -> None:
        self.size += characters
        if self.size > limits.MACRO_TEXT:
            self.fail(
                f"macros expand to more than the limit of {limits.MACRO_TEXT:,} characters; "
                "write the formula without them"
            )

    def fail(self, message: str) -> NoReturn:
        raise InputError(message, self.text, self.start)
