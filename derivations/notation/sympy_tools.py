"""How our nodes meet SymPy's own tools: each works, or says clearly that it does not.

SymPy's printers go by class name, and would take our Sum or Integral for theirs; its algebra
knows neither our types nor what our symbols depend on.
"""

from collections.abc import Callable
from typing import Any, ClassVar, NoReturn

from sympy import Basic
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm

from derivations.notation.kinds import NotationError

_REMEDIES = {
    "simplify expand factor together cancel collect apart as_poly as_numer_denom as_expr "
    "as_independent as_coeff_Mul as_coeff_Add getO is_constant "
    "_eval_simplify _eval_nsimplify _eval_trigsimp": (
        "rearrange",
        "they keep their printed form, and derivations.proof.prove reduces a claim",
    ),
    "diff integrate limit series _eval_derivative _eval_Integral": (
        "do calculus on",
        "use derivative(), integral() and at() from derivations.notation",
    ),
    "evalf n _eval_evalf": ("evaluate", "they have a value only on a system; see paper_checks"),
    "_ccode _cxxcode _fcode _rcode _javascript _julia _mcode _maple _octave _rust_code _glsl "
    "_smtlib _pythoncode _mpmathcode _sympycode _numpycode _cupycode _jaxcode _lambdacode "
    "_numexprcode _cmathcode _torchcode _tensorflowcode _aesara _theano _mathml_content "
    "_mathml_presentation": ("translate", "use str() or sympy.latex()"),
}


class Name(Str):
    """A name among a node's `args`. Unlike a `Str`, it survives a tool that rebuilds the tree."""

    @property
    def func(self) -> Callable[[], "Name"]:
        return lambda: self

    def _sympyrepr(self, printer: Any) -> str:
        return f"Str({self.name!r})"  # campaign logs hold digests of this


class Printed:
    """Shown as text in a terminal and typeset in Jupyter."""

    printers: ClassVar[dict[str, Callable[[Any], str]]] = {}
    """`text` and `latex`. The printer knows every node, so it lies above them and fills this."""

    def __str__(self) -> str:
        return self.printers["text"](self)

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(str(self))

    def _latex(self, printer: Any) -> str:
        return self.printers["latex"](self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.printers['latex'](self)}$"


class SympyFace(Printed, Basic):
    """A SymPy object whose `free_symbols` and `subs` respect what is bound."""

    substitute: ClassVar[Callable[[Any, Any, Any], Any]]
    """Set by `substitution.py`, which lies above the nodes too."""

    @property
    def free_symbols(self) -> set[Any]:
        return set(self.free)

    def _subs(self, old: Any, new: Any, **hints: Any) -> Any:
        return type(self).substitute(self, old, new)

    def doit(self, **hints: Any) -> Any:
        """Nothing is held back unevaluated that SymPy could carry out."""
        return self


def _refusal(verb: str, remedy: str) -> Callable[..., NoReturn]:
    def refuse(self: Any, *args: Any, **options: Any) -> NoReturn:
        raise NotationError(f"SymPy cannot {verb} the expressions of edftcheck; {remedy}")

    return refuse


for _names, _wording in _REMEDIES.items():
    for _name in _names.split():
        setattr(SympyFace, _name, _refusal(*_wording))
