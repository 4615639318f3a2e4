"""The options that decide the result of a run. The number of jobs is not among them."""

from collections import Counter
from dataclasses import dataclass, field, replace

from derivations.notation import Setting
from numerics.errors import InputError, Unsolved
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import MAX_DIGITS
from paper_checks.samples import Sample
from paper_checks.search.in_setting import setting_of
from paper_checks.search.sampling import draw, usable_sample


@dataclass(frozen=True)
class RunOptions:
    samples: int
    seed: int
    digits: int
    given: Sample | None = None
    """The user's system; each sample is then another trial density for it."""
    setting: Setting = field(default_factory=Setting)
    """What random samples are drawn from."""

    def __post_init__(self) -> None:
        for name in ("samples", "seed", "digits"):
            if not isinstance(getattr(self, name), int):
                raise InputError(f"{name} must be a whole number, not {getattr(self, name)!r}")
        if self.samples < 1:
            raise InputError(f"{self.samples} samples would check nothing; use 1 or more")
        if not 1 <= self.digits <= MAX_DIGITS:
            raise InputError(f"cannot check to {self.digits} digits; use 1 to {MAX_DIGITS}")

    def trial(self, slot: int) -> Sample:
        """The user's system, with the seed of this slot's trial density."""
        assert self.given
        return replace(self.given, seed=self.seed + slot)

    def workspace(self, slot: int) -> tuple[Workspace | None, Counter[str], str | None]:
        """A slot's usable sample, what was set aside on the way, and why there is none."""
        if self.given is None:
            return *usable_sample(self.seed, slot, self.digits, self.setting), None
        workspace = Workspace(self.trial(slot))
        try:
            workspace.require_assumptions(self.digits, kohn_sham=False)
        except Unsolved as error:
            return None, Counter([error.status]), str(error)
        return workspace, Counter(), None


def within_reach(setting: Setting, options: RunOptions) -> Setting:
    """The setting, widened to hold the user's system. Raises SettingError if it has no sample."""
    if options.given:
        return setting_of(options.given, setting)
    draw(options.seed, 0, setting=setting)
    return setting
