"""CPU time of the prover: python -m benchmarks.proofs"""

import time

from derivations.equations import EQUATIONS, select
from derivations.notation import E_Hxc, Equation, Role, chain, equation, n, nu, variation, xi
from derivations.proof import Proof, prove


def timed(claim: Equation) -> tuple[float, Proof]:
    start = time.process_time()
    proof = prove(claim)
    return time.process_time() - start, proof


def paper() -> None:
    results = {x.number: timed(x) for x in EQUATIONS.values() if x.role is Role.CLAIM}
    proved = sum(proof.proved for _, proof in results.values())
    total = sum(seconds for seconds, _ in results.values())
    slowest = max(results, key=lambda number: results[number][0])
    print(f"proved: {proved} of {len(results)} exact claims")
    print(f"all proofs: {total:.1f} s")
    print(f"slowest: Eq. {slowest}, {results[slowest][0]:.2f} s")
    for number, (_, proof) in results.items():
        if not proof.proved:
            print(f"not proved: Eq. {number}, {proof.reason}")


def textbook() -> None:
    results = [timed(x) for x in select("T1-T36")]
    proved, total = sum(proof.proved for _, proof in results), sum(x for x, _ in results)
    print(f"textbook: {proved} of {len(results)} proved in {total:.1f} s")


def hopeless() -> None:
    body = E_Hxc(xi, nu)[n]
    for _ in range(12):
        body = variation(body)
    seconds, proof = timed(equation("", "", chain(body, 0)))
    print(f"a twelfth derivative: gave up after {seconds:.1f} s; {proof.reason}")


def main() -> None:
    paper()
    textbook()
    hopeless()


if __name__ == "__main__":
    main()
