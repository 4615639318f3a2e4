"""Does an equation follow from its premises alone, with the functionals left abstract?

>>> from derivations.equations import EQUATIONS
>>> check_step(EQUATIONS["57"]).summary
'Follows from (40) and (53).'
>>> follows(EQUATIONS["57"], [EQUATIONS["53"]])
False
"""

from derivations.steps.check import Step, check_step, follows

__all__ = ["Step", "check_step", "follows"]
