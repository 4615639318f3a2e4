"""Which words beside a formula only give a reason or a name, and which may restrict the claim."""

import re

LEADS = frozenset({"by", "using", "from", "via", "see", "cf"})
"""The words that open a reason."""

CONNECTIVES = frozenset({"hence", "thus", "therefore", "so", "likewise", "similarly"})

# No combination of these may name an assumption, an approximation or a special case. That rules
# out "ground", "first", "two", "density", "symmetry", "stationarity", "condition" and "HF".
_HARMLESS_WORDS = """
a an and the of its their to both sides term terms again above below previous last step
eq eqs eqn eqns equation equations ref refs sec section appendix lemma theorem thm corollary
proposition def definition definitions construction identity relation formula rule law principle
result property exact exactly
linearity concavity convexity hermiticity orthogonality orthonormality completeness
normalisation normalization positivity variational induction inspection
chain product sum quotient integration parts differentiation differentiating integrating
substitution substituting inserting rearranging expanding simplifying collecting combining
adding subtracting algebra cancellation resolution decomposition transform telescoping
hellmann feynman hohenberg kohn gross oliveira gok rayleigh ritz levy lieb legendre fenchel
euler lagrange dyson janak cauchy schwarz jensen leibniz schrodinger theophilou hk
gap gaps excitation energy energies level levels ensemble
"""
_HARMLESS = frozenset(_HARMLESS_WORDS.split())
_HARMLESS_PHRASES = re.compile(
    r"(?<=linearity) +in +the +weights|(?<=normali[sz]ation) +(condition|of +the +weights)"
)
_DANGLING = LEADS | {"a", "an", "and", "the", "of", "to"}

_RESTRICTING = re.compile(
    r"\b(for|if|iff|when(ever)?|at|on|only|unless|provided|given|with(out)?|since|because|case"
    r"|limit|order|up to|(assum|suppos|neglec|neglig|ignor|drop|omit|approx|small)\w*)\b",
    re.IGNORECASE,
)
_EQUATED = re.compile(r"[^\s{$(:,!;]\s*=")  # ξ = 0, but not the label "= 0"

# 3, 2.1, 3a, A4, A.4, S1, 3', a, ii, *. Not 0.5, and no letter that could be an argument.
_NUMBER = r"(?:(?:[A-Z]\.?|[IVX]+\.)?[1-9][0-9]*(?:\.[0-9]+)*[a-e]?'*|[a-d]|i{1,3}|iv|[×⋆]+|§)"
_NUMBERS = rf"{_NUMBER}(?:(?:,|--|and){_NUMBER})*"
_TAG = rf"\({_NUMBERS}\)|§"
_NAMED = r"(?:[Ee]q(?:uatio)?n?s?|[Rr]efs?|[Ss]ec(?:tion)?|[Aa]ppendix|[Ll]emma|[Tt]heorem|[Tt]hm)"
_CITED = re.compile(rf"(?<![A-Za-z]){_NAMED} *\.? *(?:[A-Z]\.?)?[0-9.]+[a-e]?|\[[0-9,-]+\]")
_OF_A_SYMBOL = re.compile(
    r"(?<=definition  of )[^=<>≤≥≈≡]+$|(?<=linearity  )(?:in|of) [^=<>≤≥≈≡]+$"
)


def is_tag(text: str) -> bool:
    """Whether `text` is only numbers of equations, such as (3a). § stands for a reference."""
    return bool(re.fullmatch(rf"(?:{_TAG})(?:[,+-]*(?:{_TAG}))*[.,]?", text.replace(" ", "")))


def is_harmless(text: str) -> bool:
    """Whether a remark is known to leave the claim as it is. Each word has a space on each side."""
    if is_tag(text):
        return True
    if text.strip(" (").startswith("-") or text.strip(" ).,").endswith("-"):  # a term of a sum
        return False
    text = _HARMLESS_PHRASES.sub("", text)
    if (symbol := _OF_A_SYMBOL.search(text)) and not re.search(" [A-Za-z]{2,} ", symbol[0]):
        text = text[: symbol.start()] + "§"
    text = re.sub(r"\([^()]*\)", lambda m: "§" if is_tag(m[0]) else m[0], _CITED.sub(" §", text))
    words = re.findall(r"[^\s().,:-]+", text.replace("§", " § ").replace("' s ", " ").lower())
    return (
        bool(words)
        and text.count("(") == text.count(")")
        and words[-1] not in _DANGLING
        and all(x in _HARMLESS or x in LEADS or x == "§" for x in words)
    )


def restricts(text: str) -> bool:
    """Whether a name, such as the label of a brace, may state an assumption."""
    bare = re.sub(r"\\(approx|small|\w+style)\b", "", text)
    return bool(_RESTRICTING.search(bare) or _EQUATED.search(bare))
