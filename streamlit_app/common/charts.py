"""Altair charts in one style.

A user's words reach a chart only as data or as an axis title. Vega would read a field's name or title as part
of an expression.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import altair as alt
import pandas as pd
import streamlit as st

from common import words
from macromart.periods import MONTHLY

# After Okabe and Ito, whose colours colour-blind readers can tell apart; these show on white and on black.
BLUE, RED, GREEN, ORANGE, PURPLE, GREY = "#2288cc", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#8b919a"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE)
PALE_BLUE, PALE_GREEN, PALE_GREY = "#2288cc40", "#009e7330", "#8b919a38"
LEGEND = alt.Legend(title=None, orient="top", labelLimit=320, symbolOpacity=1, offset=8)

# Checking every chart against Vega-Lite's schema would take longer than all the rest of a page.
alt.utils.schemapi.disable_debug_mode()
alt.data_transformers.disable_max_rows()


class Line(NamedTuple):
    column: str
    colour: str
    width: float = 2
    dashed: bool = False


class Band(NamedTuple):
    low: str
    high: str
    colour: str = PALE_BLUE


class Dots(NamedTuple):
    column: str
    colour: str


def show(chart: Any, height: int = 320) -> None:
    styled = (
        chart.properties(height=height)
        .configure_axis(labelFontSize=12, titleFontSize=12, titlePadding=8)
        .configure_legend(labelFontSize=12, titleFontSize=12)
    )
    st.vega_lite_chart(spec=styled.to_dict(validate=False), width="stretch")


def colours(field: str, by_name: Mapping[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(by_name), range=list(by_name.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=LEGEND if len(by_name) > 1 else None)


def value_axis(unit: str) -> alt.Axis:
    return alt.Axis(title=unit, format=",~r", tickCount=6, grid=True)


def name_axis(pixels: int = 260) -> alt.Axis:
    return alt.Axis(
        title=None, labelLimit=pixels, labelOverlap=False, labelFlush=False, ticks=False, domain=False
    )


def rule(**position: float) -> alt.Chart:
    """A reference line at `x` or `y`."""
    encoding: dict[str, Any] = {axis: alt.datum(value) for axis, value in position.items()}
    return alt.Chart(pd.DataFrame({"one": [1]})).mark_rule(color=GREY, opacity=0.7).encode(**encoding)


def time_axis(days: pd.Series, frequency: int) -> alt.X:
    years = (days.max() - days.min()).days / 365
    if frequency == MONTHLY and years < 2:
        ticks, pattern = {"interval": "month", "step": 3 if years > 1 else 1}, "%b %Y"
    else:
        ticks, pattern = {"interval": "year", "step": max(1, math.ceil(years / 16))}, "%Y"
    return alt.X("period:T", axis=alt.Axis(title=None, format=pattern, tickCount=ticks, labelFlush=False))


def over_time(
    table: pd.DataFrame,
    marks: Mapping[str, Line | Band | Dots],
    unit: str,
    frequency: int = MONTHLY,
    *,
    level: float | None = None,
    height: int = 320,
) -> None:
    """Columns of `table` against its `period`, drawn in the order of `marks`, with a rule at `level`."""
    table = table.assign(when=words.periods(table["period"], frequency))
    marks = {name: mark for name, mark in marks.items() if table[mark[0]].notna().any()}
    if not marks:
        st.caption("There are no values to draw in this span.")
        return
    x = time_axis(table["period"], frequency)
    y = alt.Y("value:Q", scale=alt.Scale(zero=False), axis=value_axis(unit))
    colour = colours("name", {name: mark.colour for name, mark in marks.items()})
    tooltip = [alt.Tooltip("name:N", title="Figure"), alt.Tooltip("when:N", title="Period")]
    tooltip.append(alt.Tooltip("shown:N", title="Value"))
    layers, hovered = [], []
    for name, mark in marks.items():
        rows = table[["period", "when"]].assign(name=name, value=table[mark[0]])
        rows["shown"] = rows["value"].map(words.number)
        if isinstance(mark, Band):
            rows["high"] = table[mark.high]
            rows["shown"] += " to " + rows["high"].map(words.number)
            layer = alt.Chart(rows).mark_area(opacity=1).encode(y2="high:Q")
        elif isinstance(mark, Dots) or rows["value"].count() == 1:
            layer = alt.Chart(rows).mark_circle(size=55, opacity=1)
        else:
            dash = [5, 4] if mark.dashed else [1, 0]
            layer = alt.Chart(rows).mark_line(strokeWidth=mark.width, strokeDash=dash, strokeJoin="round")
        layers.append(layer.encode(x=x, y=y, color=colour, tooltip=tooltip))
        if isinstance(mark, Line):
            hovered.append(rows.dropna(subset="value"))
    if level is not None:
        layers.insert(0, rule(y=level))
    if hovered:
        # Unseen discs make a thin line easy to point at.
        discs = alt.Chart(pd.concat(hovered)).mark_circle(size=160, opacity=0, aria=False)
        layers.append(discs.encode(x=x, y=y, tooltip=tooltip))
    show(alt.layer(*layers), height)


def bars(
    names: Sequence[str],
    values: Sequence[float],
    unit: str,
    decimals: int = 2,
    groups: Sequence[str] | None = None,
    group_colours: Mapping[str, str] | None = None,
) -> None:
    """Named bars from the top down, each with its value. Without `groups`, the sign sets the colour."""
    rows = pd.DataFrame({"name": list(names), "value": list(values), "place": range(len(names))})
    rows["group"] = list(groups) if groups is not None else ""
    rows = rows.dropna(subset="value")
    rows["shown"] = [words.number(value, decimals) for value in rows["value"]]
    rows["end"] = rows["value"].clip(lower=0)
    low, high = min(rows["value"].min(), 0), rows["end"].max()
    # Room on the right for the longest bar's figure.
    scale = alt.Scale(domain=[low, high + 0.14 * (high - low or 1)] if len(rows) else [0, 1], nice=False)
    base = alt.Chart(rows).encode(
        y=alt.Y("name:N", sort=alt.EncodingSortField("place", op="min"), axis=name_axis()),
        tooltip=[alt.Tooltip("name:N", title="Name"), alt.Tooltip("shown:N", title="Value")],
    )
    by_sign = alt.when(alt.datum.value < 0).then(alt.value(RED)).otherwise(alt.value(BLUE))
    drawn = base.mark_bar(height={"band": 0.75}).encode(
        x=alt.X("value:Q", scale=scale, axis=value_axis(unit)),
        color=colours("group", group_colours) if group_colours else by_sign,
    )
    figures = base.mark_text(align="left", dx=4, color=GREY, fontSize=12).encode(x="end:Q", text="shown:N")
    show(drawn + figures, 24 * len(rows) + (105 if group_colours else 70))
