"""The words that mean the same in every text."""

from __future__ import annotations

import re
import unicodedata

VARIABLE = re.compile(r"[a-z](?:_?[0-9]+)?")
CALCULUS = frozenset({"diff", "Diff", "Derivative", "derivative", "D", "Eq", "Rational"})
_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
FUNCTIONS = frozenset(
    "sqrt cbrt exp log ln abs sign floor heaviside erf erfc erfi lambertw airyai airybi "
    "factorial binomial harmonic".split()
    + [f"{inverse}{name}{h}" for inverse in ("", "a", "arc") for name in _CIRCULAR for h in ("", "h")]
)
BESSEL = {spelt: f"bessel{k.lower()}" for k in "JYIK" for spelt in (f"bessel{k.lower()}", f"Bessel{k}")}
# Functions only where a bracket follows, since max is also a fine name for a parameter; with SymPy's names.
CALLED = {
    **dict.fromkeys(("DiracDelta", "Dirac", "dirac", "dirac_delta"), "DiracDelta"),
    **dict.fromkeys(("UnitStep", "HeavisideTheta", "unit_step"), "Heaviside"),
    **{spelt: name for name in ("Max", "Min", "Piecewise") for spelt in (name, name.lower())},
    **BESSEL,
}
_SPELT = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
# The Greek letter of each name.
GREEK = {
    word: unicodedata.lookup(
        f"GREEK {'SMALL' if word.islower() else 'CAPITAL'} LETTER {word.upper().replace('MBD', 'MD')}"
    )
    for word in _SPELT.split()
}
# Words that nobody means as products of their letters.
WHOLE = frozenset({*GREEK, *CALCULUS, *CALLED, "True", "eps", "lamda", "where"})


def is_word(name: str) -> bool:
    return name in WHOLE or name.lower() in FUNCTIONS
