"""Where the entries come from."""

from derivations.notation import Equation, Setting, equation
from derivations.notation.statements import Statement

CARRASCAL = (
    "D. J. Carrascal, J. Ferrer, J. C. Smith and K. Burke,"
    " J. Phys.: Condens. Matter 27, 393001 (2015)"
)
DEUR_2017 = "K. Deur, L. Mazouin and E. Fromager, Phys. Rev. B 95, 035120 (2017)"
DEUR_2018 = "K. Deur, L. Mazouin, B. Senjean and E. Fromager, Eur. Phys. J. B 91, 162 (2018)"
DEUR_2019 = "K. Deur and E. Fromager, J. Chem. Phys. 150, 094106 (2019)"
DUPUY = "L. Dupuy and E. Fromager, arXiv:2506.16363"
FRANCK = "O. Franck and E. Fromager, Mol. Phys. 112, 1684 (2014)"
FROMAGER = "E. Fromager, J. Phys. Chem. A 129, 1143 (2025)"
GIDOPOULOS = (
    "N. I. Gidopoulos, P. G. Papaconstantinou and E. K. U. Gross,"
    " Phys. Rev. Lett. 88, 033003 (2002)"
)
GOERLING = "A. Görling and M. Levy, Phys. Rev. B 47, 13105 (1993)"
GOK_1 = "E. K. U. Gross, L. N. Oliveira and W. Kohn, Phys. Rev. A 37, 2805 (1988)"
GOK_2 = "E. K. U. Gross, L. N. Oliveira and W. Kohn, Phys. Rev. A 37, 2809 (1988)"
GOULD = "T. Gould and S. Pittalis, Phys. Rev. Lett. 119, 243001 (2017)"
LEVY_1979 = "M. Levy, Proc. Natl. Acad. Sci. USA 76, 6062 (1979)"
LEVY_1995 = "M. Levy, Phys. Rev. A 52, R4313 (1995)"
LEVY_PERDEW = "M. Levy and J. P. Perdew, Phys. Rev. A 32, 2010 (1985)"
LEVY_ZAHARIEV = "M. Levy and F. Zahariev, Phys. Rev. Lett. 113, 113002 (2014)"
LIEB = "E. H. Lieb, Int. J. Quantum Chem. 24, 243 (1983)"
NAGY = "Á. Nagy, Int. J. Quantum Chem. 56, 225 (1995)"
PRIBRAM_JONES = (
    "A. Pribram-Jones, Z.-H. Yang, J. R. Trail, K. Burke, R. J. Needs and C. A. Ullrich,"
    " J. Chem. Phys. 140, 18A541 (2014)"
)
SENJEAN = "B. Senjean and E. Fromager, Phys. Rev. A 98, 022513 (2018)"
THEOPHILOU = "A. K. Theophilou, J. Phys. C 12, 5419 (1979)"
YANG_2017 = (
    "Z.-H. Yang, A. Pribram-Jones, K. Burke and C. A. Ullrich, Phys. Rev. Lett. 119, 033003 (2017)"
)
YANG_2021 = "Z.-H. Yang, Phys. Rev. A 104, 052806 (2021)"


def entry(
    number: int,
    label: str,
    title: str,
    *statements: Statement,
    source: str,
    note: str = "",
    assume: str | tuple[()] = (),
) -> Equation:
    """Entry T1, T2, ..., whose note ends with its source."""
    text = f"{note} Source: {source}.".lstrip()
    return equation(
        f"T{number}", title, *statements, label=label, note=text, setting=Setting.parse(assume)
    )
