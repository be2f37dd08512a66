"""A macromodel's settings.yml."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from macromart.settings import Settings

Year = Annotated[int, Field(ge=1000, le=2999)]


def _ascending(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError("the smaller value comes first")
    return pair


Years = Annotated[tuple[Year, Year], AfterValidator(_ascending)]
Range = Annotated[tuple[float, float], AfterValidator(_ascending)]
Amount = float | dict[Year, float]


class Change(Settings):
    """What a scenario does to one variable: one amount for the years `from` to `to`, or one per year."""

    add: Amount | None = None
    multiply: Amount | None = None
    fix: Amount | None = None
    add_factor: Amount | None = None
    first_year: Year | None = Field(default=None, alias="from")
    last_year: Year | None = Field(default=None, alias="to")

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if len(self._actions()) != 1:
            raise ValueError("give exactly one of add, multiply, fix and add_factor")
        return self

    def _actions(self) -> list[str]:
        return [name for name in ("add", "multiply", "fix", "add_factor") if getattr(self, name) is not None]

    @property
    def action(self) -> str:
        return self._actions()[0]

    @property
    def amount(self) -> Amount:
        return getattr(self, self.action)

    def amounts(self, years: range) -> dict[int, float]:
        """The amount in each of `years` that the change covers."""
        amount = self.amount
        by_year = amount if isinstance(amount, dict) else dict.fromkeys(years, amount)
        first, last = self.first_year or years.start, self.last_year or years.stop
        return {year: value for year, value in by_year.items() if year in years and first <= year <= last}


Changes = Annotated[
    list[Change], BeforeValidator(lambda value: value if isinstance(value, list) else [value])
]
Scenario = dict[str, Changes]


class Bands(Settings):
    draws: int = Field(default=500, ge=0, le=100_000)
    coverage_pct: float = Field(default=90, gt=0, lt=100)
    seed: int = Field(default=0, ge=0)


class Backtest(Settings):
    enabled: bool = True
    origins: Years | None = None
    horizon: int = Field(default=3, ge=1, le=20)


class MacroSettings(Settings):
    estimator: Literal["ols", "2sls", "given", "kur"] = "ols"
    sample: Years | None = None
    trend_origin: int | None = None
    equations: dict[str, list[str]] = Field(default_factory=dict)
    identities: dict[str, str] = Field(default_factory=dict)

    simulate_from: Year | None = None
    forecast_from: Year | None = None
    forecast_to: Year | None = None
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    add_factors: Literal["residuals"] | dict[str, Literal["residuals"] | dict[Year, float]] = Field(
        default_factory=dict
    )
    bands: Bands = Bands()
    backtest: Backtest = Backtest()

    check_year: Year | None = None
    standard_candidates: list[str] = Field(default_factory=list)
    corridor: tuple[Annotated[float, Field(gt=0, le=1)], Annotated[float, Field(ge=1)]] = (0.95, 1.05)
    free_exogenous: list[str] = Field(default_factory=list)
    plausible: dict[str, Range] = Field(default_factory=dict)

    @property
    def sample_years(self) -> range:
        return range(self.sample[0], self.sample[1] + 1) if self.sample else range(0)

    @property
    def fitted_years(self) -> range:
        """The years that estimation sees: the sample, and under `kur` the check year after it."""
        years = self.sample_years
        return range(years.start, years.stop + 1) if years and self.estimator == "kur" else years

    @property
    def simulated_years(self) -> range:
        return range(self.simulate_from or self.sample_years.start, self.sample_years.stop)

    @property
    def forecast_years(self) -> range:
        """Three years, unless `forecast_to` says otherwise."""
        if not self.sample:
            return range(0)
        first = self.forecast_from or self.fitted_years.stop
        return range(first, (self.forecast_to or first + 2) + 1)
