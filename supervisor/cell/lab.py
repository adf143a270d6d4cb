"""The cell file's `[lab]`: where the lab is, and how it writes."""

import re
from datetime import UTC, datetime, timezone, tzinfo
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import field_validator

from supervisor.cell.section import Section


class Lab(Section):
    zone: str | None = None
    """Without it, a time must bring its own zone, and reports go by UTC."""
    locale: str | None = None
    """Without it, a date must have only one reading, and people are told in English."""

    @cached_property
    def tzinfo(self) -> tzinfo:
        return ZoneInfo(self.zone) if self.zone else UTC

    @property
    def language(self) -> str:
        return (self.locale or "en").partition("_")[0]

    @cached_property
    def date_starts_with(self) -> Literal["day", "month"] | None:
        """In a date that ends with its year. None where the locale does not write one so."""
        if self.locale is None:
            return None
        from babel import Locale  # It is slow to load, and most commands need none of it.

        pattern = Locale.parse(self.locale).date_formats["short"].pattern
        first = re.findall("[dMy]", pattern)[0]
        return "day" if first == "d" else "month" if first == "M" else None

    def placed(self, local: datetime) -> datetime:
        """What the lab's clocks show, with the offset that they have then."""
        if self.zone is None:
            raise ValueError("the time has no zone, and the cell file's [lab] gives none")
        early, late = (local.replace(tzinfo=self.tzinfo, fold=fold).utcoffset() for fold in (0, 1))
        assert early is not None and late is not None
        if early != late:
            what = "skip this time" if early < late else "show this time twice"
            raise ValueError(f"the clocks of {self.zone} {what}, so it needs its zone")
        return local.replace(tzinfo=timezone(early))

    @field_validator("zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        try:
            return None if zone is None else ZoneInfo(zone).key
        except (KeyError, ValueError, OSError):
            raise ValueError("there is no such zone: write one like Europe/Brussels") from None

    @field_validator("locale")
    @classmethod
    def _known_locale(cls, locale: str | None) -> str | None:
        from babel import Locale, UnknownLocaleError

        try:
            return None if locale is None else str(Locale.parse(locale.replace("-", "_")))
        except (UnknownLocaleError, ValueError):
            raise ValueError("there is no such locale: write one like fr_BE or en_GB") from None
