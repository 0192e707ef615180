"""Rule files: loading them, following `use`, and finding the declaration that a name means."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeVar

from rewrite import limits
from rewrite.engine.domain import Domain, role
from rewrite.engine.language import parsed
from rewrite.engine.language.heads import heads_of, read_head
from rewrite.engine.language.linker import BUILT_IN, Definition, link, rule_matcher, unbound_faults
from rewrite.engine.language.outline import Section, sections
from rewrite.engine.language.resolve import Resolver
from rewrite.engine.language.rule import Rule, resolve_rule
from rewrite.engine.language.syntax import Fault, Syntax
from rewrite.engine.matcher import Unbound
from rewrite.engine.primitives import Strategy
from rewrite.errors import InputError, did_you_mean
from rewrite.files import read_text, tidy
from rewrite.kernel.theory import Declaration, Theory

SHIPPED = Path(__file__).parents[2] / "rules"
if not SHIPPED.is_dir():  # In a checkout the folder stands beside the package.
    SHIPPED = Path(__file__).parents[3] / "rules"
# Users' files could clash with these sets from the start. Any other yields to a user's own name.
_FIRST_SETS = ("prelude", "algebra", "probability", "simplify", "paper", "do-calculus", "equal")
_MOST_ERRORS = 50
_T = TypeVar("_T")


class RuleSet:
    """One rule file. A declaration is parsed when it is first needed."""

    def __init__(self, library: Library, source: str, text: str, shipped: bool) -> None:
        self.library = library
        self.source = source
        self.text = text
        self.shipped = shipped
        self.sections: dict[str, Section] = {}
        self.used: list[RuleSet] = []
        self.roles: list[str] = []
        self.heads: list[Declaration] = []
        """Those that this file itself defines or declares as operators."""
        self.yields = shipped and Path(source).stem not in _FIRST_SETS
        self._declarations: dict[str, Rule | Definition] = {}
        self._strategies: dict[str, Strategy] = {}

    def reachable(self) -> list[RuleSet]:
        """This set, then those that it uses, directly or not."""
        found = [self]
        for one in found:
            found += (used for used in one.used if used not in found)
        return [self, *sorted(found[1:], key=lambda one: one.yields and not self.shipped)]

    def resolver(self) -> Resolver:
        domain = self.library.domain
        roles = {name: role(name) for one in self.reachable() for name in one.roles}
        return Resolver(domain, roles if self.shipped else domain.added | roles, self.theory())

    def theory(self) -> Theory:
        """The domain's, with the heads that this file and those that it uses declare."""
        return self.library.domain.theory.adding(heads_of(self.reachable()))

    def add(self, section: Section) -> None:
        """Takes in a declaration. Others are parsed with a head's sorts, so it is read at once."""
        if section.kind == "role":
            self.roles.append(section.name)
            return
        self.sections[section.name] = section
        if section.kind in ("define", "operator"):
            with self._placed(section.name):
                self.heads.append(read_head(section, self.theory()))

    def place_of(self, name: str) -> str:
        line = self.text.count("\n", 0, self.sections[name].offset) + 1
        return f"{self.source}, line {line}"

    def sees(self, other: RuleSet, name: str) -> bool:
        section = other.sections.get(name)
        return section is not None and (
            other is self or "private" not in section.flags or (self.shipped and other.shipped)
        )

    def home_of(self, name: str) -> RuleSet | None:
        return next((one for one in self.reachable() if self.sees(one, name)), None)

    def rules(self) -> list[Rule]:
        """The rules that this file itself declares."""
        found = (self.declaration(n) for n, s in self.sections.items() if s.kind == "rule")
        return [rule for rule in found if isinstance(rule, Rule)]

    def definitions(self) -> list[Rule]:
        """The rule that unfolds each of this file's definitions."""
        found = (self.declaration(one.name) for one in self.heads if one.statement)
        return [rule for rule in found if isinstance(rule, Rule)]

    def declaration(self, name: str) -> Rule | Definition:
        if name not in self._declarations:
            if name not in self.sections:
                raise InputError(f"{name} is needed, but is not declared", source=self.source)
            with self._placed(name):
                self._declarations[name] = self._declare(self.sections[name])
        return self._declarations[name]

    def _declare(self, section: Section) -> Rule | Definition:
        if section.kind == "define":
            titled = section._replace(title=section.title or f"definition of {section.name}")
            return resolve_rule(titled, parsed.rule(section.text, "define"), self.resolver())
        if section.kind == "rule":
            rule = parsed.rule(section.text)
            if amendment := self.library.domain.theory.trusted.get(rule.statement()):
                # It is a copy of a rule that has since been corrected.
                rule = parsed.rule(f"{section.text} {amendment}")
            return resolve_rule(section, rule, self.resolver())
        syntax, placed = parsed.strategy(section.text), partial(self._placed, section.name)
        return Definition(section, syntax, self.resolver(), self._lookup, placed)

    def _placed(self, name: str) -> AbstractContextManager[None]:
        return _reported(self.source, self.text, self.sections[name].offset)

    def _lookup(self, syntax: Syntax) -> Rule | Definition:
        file, _, name = syntax.text.rpartition(".")
        sets = [one for one in self.reachable() if file in ("", Path(one.source).stem)]
        home = next((s for s in sets if self.sees(s, name) or (file and name in s.sections)), None)
        if home is None:
            names = [n for one in sets for n in one.sections if self.sees(one, n)]
            hint = did_you_mean(name, names, 0.6)
            for other in self.library.shipped_names():
                if self.sees(self.library.shipped(other), name):
                    hint = f"; add the line: use {other}"
            raise Fault(f"unknown rule or strategy {syntax.text}{hint}", syntax.at)
        if home.sections[name].kind == "operator":
            raise Fault(f"{name} is an operator, which rewrites nothing", syntax.at)
        try:
            return home.declaration(name)
        except InputError:
            if home.shipped:  # Nothing else would report it, as these are loaded unchecked.
                raise
            raise Fault(f"{name} cannot be used until it is mended", syntax.at) from None

    def strategy(self, text: str) -> Strategy:
        """A strategy written in the rule language, in the scope of this file."""
        if text not in self._strategies:
            with _reported("the strategy", text, 0):
                syntax = parsed.expression(text)
                self._strategies[text] = link(syntax, self._lookup, self.resolver(), [])
        return self._strategies[text]

    def call(self, name: str, *arguments: Strategy | int) -> Strategy:
        """One of this file's own strategies, with strategies and sets for its parameters."""
        definition = self.declaration(name)
        assert isinstance(definition, Definition)
        values = tuple((one, ()) if isinstance(one, Strategy) else one for one in arguments)
        return definition.call(lambda state, scope: values)

    def errors(self) -> Iterator[InputError]:
        """Compiles every declaration, and yields what is wrong with each."""
        heads = [one.name for one in self.heads if one.statement]
        for name, section in self.sections.items():
            if section.kind not in ("rule", "strategy") and name not in heads:
                continue
            try:
                with self._placed(name):
                    _compile(self.declaration(name))
            except InputError as error:
                yield error


def _compile(declaration: Rule | Definition) -> object:
    if isinstance(declaration, Definition):
        return declaration.select, declaration.body
    try:
        return rule_matcher(declaration)
    except Unbound as unbound:
        raise unbound_faults(unbound, declaration.places) from None


@contextmanager
def _reported(source: str, text: str, offset: int) -> Iterator[None]:
    """Turns the faults of one declaration into an error that points into its file."""
    try:
        yield
    except (Fault, ExceptionGroup) as raised:
        faults = raised.exceptions if isinstance(raised, ExceptionGroup) else [raised]
        places = dict.fromkeys((f.message, f.at) for f in faults if isinstance(f, Fault))
        errors = [InputError(message, text, offset + at, source) for message, at in places]
        raise _together(errors) from None
    except (SyntaxError, RecursionError, MemoryError):  # Python's own limits on nested code.
        raise InputError("this is too large; split it up", text, offset, source) from None


def _together(errors: Sequence[InputError]) -> InputError:
    return InputError("\n".join(dict.fromkeys(map(str, errors[:_MOST_ERRORS]))))


class Library:
    """The rule sets of a domain. Those in `folder` can be used by name."""

    def __init__(self, domain: Domain, folder: Path = SHIPPED) -> None:
        self.domain = domain
        self.folder = folder
        self._shipped: dict[str, RuleSet] = {}

    def shipped_names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.rules"))

    def shipped(self, name: str) -> RuleSet:
        if name not in self._shipped:
            text = read_text((SHIPPED if name == "prelude" else self.folder) / f"{name}.rules")
            self._shipped[name] = self._loaded(
                lambda loader: loader.parse(f"{name}.rules", text, None, shipped=True)
            )
        return self._shipped[name]

    def load(self, *files: str | Path) -> list[RuleSet]:
        """Users' files, or shipped sets by name. Raises one InputError with every mistake."""
        return self._loaded(lambda loader: [loader.find(str(file), Path()) for file in files])

    def load_text(self, text: str, source: str = "rules") -> RuleSet:
        return self._loaded(lambda loader: loader.parse(source, text, Path()))

    def scope(self, sets: Sequence[RuleSet]) -> RuleSet:
        """An empty set that uses the given ones, the first of which wins a name."""
        scope = RuleSet(self, "", "", shipped=False)
        scope.used = list(sets)
        return scope

    def _loaded(self, action: Callable[[_Loader], _T]) -> _T:
        loader = _Loader(self)
        result = action(loader)
        if loader.errors:
            raise _together(loader.errors)
        return result


class _Loader:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.errors: list[InputError] = []
        self.loaded: dict[Path, RuleSet] = {}
        self.open: dict[Path, str] = {}

    def find(self, name: str, folder: Path | None) -> RuleSet:
        """A shipped set of that name, else a file beside the one that asks for it."""
        shipped = self.library.shipped_names()
        paths = [folder / name, folder / f"{name}.rules"] if folder else []
        path = next(filter(os.path.isfile, paths), None)
        if name in shipped and (name in _FIRST_SETS or path is None):
            return self.library.shipped(name)
        if path is None:
            raise InputError(f"no rule set or file is named {name}{did_you_mean(name, shipped)}")
        key = path.resolve()
        if key in self.open:
            cycle = [*list(self.open.values())[list(self.open).index(key) :], str(path)]
            raise InputError(f"these files use each other in a cycle: {' -> '.join(cycle)}")
        if len(self.open) >= limits.NESTED_USE:
            raise InputError(f"use is nested deeper than the limit of {limits.NESTED_USE}")
        if key not in self.loaded:
            text = read_text(path)
            self.open[key] = str(path)
            self.loaded[key] = self.parse(str(path), text, path.parent)
            del self.open[key]
        return self.loaded[key]

    def parse(self, source: str, text: str, folder: Path | None, shipped: bool = False) -> RuleSet:
        rules = RuleSet(self.library, source, tidy(text), shipped)
        found = sections(rules.text)
        for section in sorted(found, key=lambda section: section.kind != "use"):
            try:
                self._admit(rules, section, folder)
            except InputError as error:
                self.errors.append(InputError(str(error), rules.text, section.offset, source))
                continue
            try:
                if section.kind != "use":
                    rules.add(section)
            except InputError as error:
                self.errors.append(error)
        if source != "prelude.rules" or not shipped:
            rules.used.append(self.library.shipped("prelude"))
        if not shipped:
            self.errors += islice(rules.errors(), _MOST_ERRORS)
        return rules

    def _admit(self, rules: RuleSet, section: Section, folder: Path | None) -> None:
        """Follows a `use`, and refuses a declaration that has no place in the file."""
        name = section.name
        if not section.kind:
            raise InputError(
                "expected a line that starts with rule, strategy, define, operator, role or use"
            )
        if section.kind == "role":
            if section.text != name:
                raise InputError("role takes one name, alone on its line")
            return
        if section.kind == "use":
            if not section.text or "\n" in section.text:
                raise InputError("use takes one rule set or file, alone on its line")
            rules.used.append(self.find(section.text.strip("\"'“”‘’"), folder))
            return
        if not name:
            raise InputError(f"expected the name of the {section.kind}")
        if name in BUILT_IN:
            raise InputError(f"duplicate name: {name} is a primitive strategy")
        home = rules.home_of(name)
        if home is rules or (home and not home.yields and "private" not in section.flags):
            raise InputError(f"duplicate name: {name} is declared in {home.place_of(name)}")
