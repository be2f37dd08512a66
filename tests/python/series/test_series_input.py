import pytest
from series.synthetic import seasonal_series, write_dataset

from macromart.errors import InputError
from macromart.series.settings import CollectionSettings
from macromart.workspace import load_workspace


def load(workspace, settings):
    regressors = {"strikes": seasonal_series(2), "monthly": seasonal_series(3, 3, 12)}
    write_dataset(workspace / "series" / "output", {"gdp": seasonal_series(1)}, settings, regressors)
    return load_workspace(workspace)


@pytest.mark.parametrize(
    ("settings", "place", "words"),
    [
        ("series: {gpd: {method: x11}}", "series.gpd", "Did you mean 'gdp'?"),
        ("defaults: {regressors: [strike]}", "defaults.regressors", "Did you mean 'strikes'?"),
        ("series: {gdp: {regressors: monthly}}", "series.gdp.regressors", "is monthly and the series"),
        ("defaults: {country: Narnia}", "defaults.country", "no holiday calendar"),
        ("defaults: {arima: '(0 1 1)} x11{'}", "defaults.arima", "not an ARIMA model"),
        ("defaults: {outliers: [2020-Q2]}", "defaults.outliers", "as in LS 2020-04"),
        ("defaults: {start: spring}", "defaults.start", "not a period"),
        ("defaults: {x13: {x11.title: a}}", "defaults.x13", "cannot be changed"),
        ("defaults: {x13: {seasonalma: s3x5}}", "defaults.x13", "write spec.argument"),
        ("defaults: {x13: {x11.mode: 'add}'}}", "defaults.x13", "may hold only"),
    ],
)
def test_a_bad_setting_names_its_place_and_the_remedy(tmp_path, settings, place, words):
    with pytest.raises(InputError) as caught:
        load(tmp_path, settings)
    (fault,) = caught.value.faults
    assert fault.file.endswith("settings.yml") and place in fault.place and words in str(fault)


def test_a_series_own_settings_override_the_defaults_key_by_key(tmp_path):
    tables = load(
        tmp_path,
        "defaults: {method: seats, country: kz, regressors: strikes, x13: {x11.trendma: 7}}\n"
        "series: {gdp: {method: auto, x13: {x11.sigmalim: [2, 3]}}}",
    )
    settings = CollectionSettings.model_validate_json(tables["series_settings"]["settings"][0].as_py()).of(
        "gdp"
    )
    assert (settings.method, settings.country, settings.regressors) == ("auto", "KZ", {"strikes": "calendar"})
    assert settings.x13 == {"x11.trendma": "7", "x11.sigmalim": "(2 3)"}
    assert tables["input_problems"]["subject"].to_pylist() == ["monthly"]
