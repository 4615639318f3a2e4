"""The setting that a display is judged in: its own, as far as the options of the run allow."""

from contextlib import suppress
from dataclasses import dataclass, replace

from derivations.notation import Equation, Setting, SettingError
from derivations.notation.setting import widest_first
from paper_checks.campaign.options import RunOptions, within_reach


@dataclass(frozen=True)
class Bounds:
    """What `--assume` and `--system` ask of every equation."""

    assumed: Setting
    options: RunOptions

    def overruled(self, setting: Setting) -> list[str]:
        """The assumptions of the text that contradict the declared ones."""
        kept, dropped = self.assumed, []
        for word in widest_first(setting.words):
            try:
                kept &= Setting.parse(word)
            except SettingError:
                dropped.append(word)
        return dropped

    def _joined(self, setting: Setting) -> Setting:
        dropped = self.overruled(setting)
        if "dimer" in dropped:  # whose symbols mean nothing, or something else, on other systems
            raise SettingError("it is about the Hubbard dimer, which --assume excludes")
        return self.assumed & Setting.parse(x for x in setting.words if x not in dropped)

    def fit(self, equation: Equation) -> Equation:
        """The equation in the setting of this run. Raises SettingError if that has no sample."""
        setting = self._joined(equation.setting)
        try:
            return replace(equation, setting=within_reach(setting, self.options))
        except SettingError as error:
            if self.options.given:
                raise SettingError(f"it is about other systems than --system: {error}") from None
            raise

    def fit_alternative(self, alternative: Equation, equation: Equation) -> Equation | None:
        """The same for another reading of an equation; None if the options exclude that reading.

        One that no random sample reaches stays open, and leaves the equation undecided.
        """
        if set(self.overruled(alternative.setting)) <= set(equation.setting.words):
            with suppress(SettingError):
                if self.options.given:
                    return self.fit(alternative)
                return replace(alternative, setting=self._joined(alternative.setting))
        return None
