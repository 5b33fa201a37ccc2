"""What a design is asked for."""

from dataclasses import dataclass
from typing import Any

from qcldpc.codes.settings import name_setting
from qcldpc.errors import InputError
from qcldpc.experiments.settings import target_check
from qcldpc.settings import Settings, setting

ONES_PER_BIT, _USUAL_SECONDS = 4, 600.0
SHORTEST, LONGEST = 16, 64_800
LOWEST_RATE, HIGHEST_RATE = 0.05, 0.98


def _read_rate(rate: Any) -> float:
    try:
        above, _, below = str(rate).partition("/")
        value = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the rate must be a number or a fraction, such as 5/6, not {rate!r}") from None
    if not LOWEST_RATE <= value <= HIGHEST_RATE:
        raise InputError(f"the rate must be from {LOWEST_RATE} to {HIGHEST_RATE}, not {rate}")
    return value


@dataclass(frozen=True, kw_only=True)
class DesignRequest(Settings):
    length: int | None = setting(None, "The bits sent.", called="the length", low=SHORTEST, high=LONGEST)
    rate: str | float | None = setting(
        None, "The least rate, such as 0.5 or 5/6.", metavar="R", check=_read_rate
    )
    like: str | None = setting(
        None,
        "In place of those: a code to match, and to be compared with.",
        metavar="CODE",
        check=lambda x: x,
    )
    name: str | None = name_setting()
    target_fer: float = setting(
        1e-9, "Minimise the Eb/N0 that this FER needs.", metavar="FER", check=target_check("target-fer")
    )
    max_ones: int | None = setting(
        None, "The most ones in H.", low=1, shown_default=f"those of --like, or {ONES_PER_BIT} for each bit"
    )
    encodable: bool = setting(False, "Keep a parity part that encodes in linear time.")
    gap: int | None = setting(
        None,
        "With --encodable: so many block rows are solved by a dense inverse, which allows heavier columns.",
        metavar="G",
        low=1,
        high=16,
    )
    lifting: int | None = setting(
        None, "The size of the circulants.", metavar="N", low=1, shown_default="any"
    )
    max_column_weight: int | None = setting(
        None, "The most ones in a column of H.", metavar="W", low=3, high=1000
    )
    no_sums: bool = setting(False, "No block is a sum of circulants.")
    no_puncturing: bool = setting(False, "No column is punctured.")
    budget: float | None = setting(
        None,
        "In place of a time limit: counted work, of about a CPU minute each. One seed then gives one code.",
        metavar="B",
        high=1e6,
    )
    time_limit: float = setting(
        _USUAL_SECONDS,
        "Seconds for the search and the verification together.",
        called="the time limit",
        metavar="S",
    )
    seed: int = setting(0, "The seed of every random choice.", called="the seed", high=2**48)

    def __post_init__(self) -> None:
        super().__post_init__()
        if [self.length is None, self.rate is None] != [self.like is not None] * 2:
            raise InputError("give --length and --rate, or --like")
        if self.gap and not self.encodable:
            raise InputError("--gap goes with --encodable")
        if self.budget and self.time_limit != _USUAL_SECONDS:
            raise InputError("give either --budget or --time-limit, not both")
