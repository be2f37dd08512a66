"""A basket's settings and presets."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from macromart.calendars import check_country
from macromart.inflation.briefing_settings import BriefingSettings, TrimCuts
from macromart.settings import Settings

PRESETS = {"nbk_2019": {"adjust_on": "mom", "unstable": "leave"}}

CENSUS_ENGINES = ("x11_arima", "seats")

CORE_MEASURES = ("volatility_excluded", "trimmed", "optimal_trimmed", "median")
MEASURES = ("headline", *CORE_MEASURES)


class InflationSettings(Settings):
    """How items are adjusted and core measures formed. A preset fills the settings that are not given."""

    preset: Literal["nbk_2019"] | None = None
    adjust_on: Literal["level", "mom"] = "level"
    combined_test: Literal["lenient", "strict"] = "lenient"
    unstable: Literal["adjust", "leave"] = "adjust"
    factors: Literal["frozen", "concurrent"] = "frozen"
    engine: Literal["x11", "native", "x11_arima", "seats"] = "x11"
    country: Annotated[str, AfterValidator(check_country)] | None = None
    holiday_test: Literal["lenient", "strict"] = "lenient"
    engine_items: list[str] | None = None
    overrides: dict[str, Literal["seasonal", "direct", "indirect", "none"]] = Field(default_factory=dict)
    replaces: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(default_factory=dict)
    stability_limit_pp: float = Field(default=2, gt=0)
    direct_margin_pp: float = Field(default=0.2, ge=0)
    trim_pct: TrimCuts = (10, 10)
    max_trim_pct: int = Field(default=25, ge=1, le=49)
    trend_months: int = Field(default=24, ge=2, le=120, multiple_of=2)
    volatile_count: int | None = Field(default=None, ge=0)
    volatility_months: int = Field(default=24, ge=2, le=120)
    bootstrap_draws: int = Field(default=200, ge=0, le=10_000)

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Any) -> Any:
        return {**PRESETS.get(str(given.get("preset")), {}), **given} if isinstance(given, dict) else given

    @field_validator("replaces", mode="before")
    @classmethod
    def _one_code_as_list(cls, replaces: Any) -> Any:
        if not isinstance(replaces, dict):
            return replaces
        return {new: [old] if isinstance(old, str) else old for new, old in replaces.items()}

    @field_validator("replaces")
    @classmethod
    def _no_circle(cls, replaces: dict[str, list[str]]) -> dict[str, list[str]]:
        try:
            TopologicalSorter(replaces).prepare()
        except CycleError as error:
            raise ValueError(f"the codes {', '.join(error.args[1])} replace each other in a circle") from None
        return replaces

    @model_validator(mode="after")
    def _name_an_engine(self) -> Self:
        if self.engine_items is not None and self.engine not in CENSUS_ENGINES:
            raise ValueError("engine_items needs `engine: x11_arima` or `engine: seats`")
        if self.country and self.engine != "native":
            raise ValueError("country needs `engine: native`, as no other engine knows of holidays")
        if self.holiday_test == "strict" and self.engine != "native":
            raise ValueError("holiday_test needs `engine: native`, as no other engine knows of holidays")
        return self


class BasketSettings(BriefingSettings, InflationSettings):
    """A basket's settings.yml: also what its files hold and what the warehouse adds."""

    values: Literal["level", "mom_index", "mom_pct"]
    check_values: bool = True
    weights: Literal["as_given", "december", "december_january", "fixed_base", "month_before", "year_average"]
    subgroup_depth: int = Field(default=2, ge=1, le=100)
    exclusions: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(default_factory=dict)
    target_pct: tuple[Annotated[float, Field(gt=-100)], float] | None = None
    refresh: Literal["full", "yearly"] = "full"
    time_limit_s: float = Field(default=300, gt=0)
    scorecard: bool = True

    @field_validator("target_pct", mode="before")
    @classmethod
    def _point_as_range(cls, target: Any) -> Any:
        return (target, target) if isinstance(target, str | int | float) else target

    @field_validator("target_pct")
    @classmethod
    def _low_before_high(cls, target: tuple[float, float] | None) -> tuple[float, float] | None:
        if target and target[0] > target[1]:
            raise ValueError("write the range as [low, high]")
        return target

    @field_validator("groups", "measures", "exclusions")
    @classmethod
    def _own_names(cls, named: dict[str, Any], checked: ValidationInfo) -> dict[str, Any]:
        for name in named:
            for other in ("groups", "measures", "exclusions"):
                if name in checked.data.get(other, {}):
                    raise ValueError(f"{name!r} is also a name under `{other}`; rename one of the two")
            if name in MEASURES or name.endswith("_sa"):
                raise ValueError(f"{name!r} clashes with a built-in measure or the suffix _sa; rename it")
        return named
