"""What stands under a min, with its words and its "such that" written as signs."""

import re

from derivations.latex.tex.tokens import Token

_WORD = re.compile(r"\\mathrm\{(.*)\}")
_YIELDS = re.compile(r"(?:that |which )?(?:yield|giv|produc)(?:e?s|ing|e)?|with density")
_ASSUMED = re.compile(r"all|(?:,? ?(?:and )?(?:normali[sz]ed|antisymmetric))+")
_SUCH_THAT = re.compile(r"s\.? ?t\.?|such that|subject to|with")


def with_plain_constraints(tokens: list[Token]) -> list[Token]:
    out: list[Token] = []
    starts: list[int] = []
    for token in tokens:
        if token.kind == "END" and starts:
            start = starts.pop()
            before = [x.text for x in out[max(0, start - 4) : start - 1] if x.kind != "STACKED"]
            if before[-1:] in (["min"], ["inf"]) and out[start - 1].kind == "SUB":
                out[start:] = [out[start], *_plain(out[start + 1 :])]
        elif token.kind == "BEGIN":
            starts.append(len(out))
        out.append(token)
    return out


def _plain(script: list[Token]) -> list[Token]:
    has_bracket = any(x.text in "⟨⟩" for x in script)
    is_lone_bar = sum(x.kind == "BAR" for x in script) == 1 and not has_bracket
    out: list[Token] = []
    words: list[Token] = []
    for token in (*script, None):
        if token and (token.kind == "WORD" or _is_a_word(token)):
            words.append(token)
            continue
        if token and token.kind == "SPACE":
            continue
        out += _as_signs(words) if words else []
        words = []
        if token:
            out.append(
                token.becomes("COMMA", ",") if is_lone_bar and token.kind == "BAR" else token
            )
    if out and [x.text for x in out[-2:]] == [",", out[0].text]:
        del out[-2:]  # what is left of "Ψ normalised"
    return out or script


def _is_a_word(token: Token) -> bool:
    return bool((word := _WORD.fullmatch(token.text)) and len(word[1]) > 1)


def _as_signs(words: list[Token]) -> list[Token]:
    text = " ".join(_WORD.sub(r"\1", x.text) for x in words)
    if _YIELDS.fullmatch(text):
        return [words[0].becomes("RELATION", "→")]
    if _SUCH_THAT.fullmatch(text):
        return [words[0].becomes("COMMA", ",")]
    return [] if _ASSUMED.fullmatch(text) else words
