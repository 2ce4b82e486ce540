"""The one look of all templates: colours, cell formats and charts."""

from typing import Any, NamedTuple

INK, ACCENT, MUTED, RULE = "#1F2933", "#1F4E79", "#616E7C", "#CBD2D9"
_LINES = (ACCENT, "#D9730D", "#3F9142", "#8E44AD", "#B42318", "#0E7C86", MUTED, "#C9A100")
FONT = "Calibri"

_BOXED = {"border": 1, "border_color": RULE, "align": "right"}
STYLES: dict[str, dict[str, Any]] = {
    "text": {},
    "title": {"font_size": 18, "bold": True, "font_color": ACCENT},
    "note": {"font_color": MUTED, "text_wrap": True},
    "unit": {"font_color": MUTED, "indent": 1},
    "section": {
        "font_size": 12,
        "bold": True,
        "font_color": ACCENT,
        "bottom": 2,
        "bottom_color": ACCENT,
    },
    "heading": {
        "bold": True,
        "bg_color": "#E4ECF5",
        "text_wrap": True,
        "align": "right",
        "valign": "bottom",
    },
    "row heading": {"bold": True, "bg_color": "#E4ECF5", "valign": "bottom"},
    "input": {**_BOXED, "font_color": "#0000FF", "bg_color": "#FFF8DC"},
    "typed text": {**_BOXED, "align": "left", "font_color": "#0000FF", "bg_color": "#FFF8DC"},
    "published": {"align": "right", "italic": True, "font_color": MUTED},
    "published heading": {
        "align": "right",
        "italic": True,
        "bold": True,
        "bg_color": "#E4ECF5",
        "valign": "bottom",
    },
    "working": {"align": "right"},
    "function": {**_BOXED, "bold": True, "bg_color": "#DDEBF7"},
    "stored": {**_BOXED, "bg_color": "#E6F4EA"},
    "notice": {"bold": True},
    "total": {"align": "right", "bold": True, "top": 1, "top_color": MUTED},
    "verdict": {"align": "center", "bold": True, "font_color": MUTED},
    "status": {"bold": True, "font_size": 12, "indent": 1, "shrink": True},
}
GOOD = {"font_color": "#1E6B34", "bg_color": "#DFF3E3"}
BAD = {"font_color": "#B42318", "bg_color": "#FDE3E1"}

PERCENT, FINE_PERCENT, MONEY, DAY = "0.00%", "0.0000%", "#,##0", "yyyy-mm-dd"
FACTOR, NUMBER, DECIMAL, WHOLE, TEXT = "0.000000", "0.0000", "0.00", "0", "General"


class Axis(NamedTuple):
    title: str
    number_format: str
    low: float | None = None
    high: float | None = None


class Series(NamedTuple):
    name: str  # or =C5, for the text of that cell. A chart's title may be that too
    x: str  # ranges such as B5:B20, on the chart's own sheet
    y: str
    look: str = "marked"  # or "line", "dashed" or "points"
    colour: int | None = None  # to share one with another series


def _axis(axis: Axis, grid: bool) -> dict[str, Any]:
    font = {"name": FONT, "size": 9, "color": INK, "bold": False}
    return {
        "name": axis.title,
        "name_font": font,
        "num_font": font,
        "num_format": axis.number_format,
        "min": axis.low,
        "max": axis.high,
        "label_position": "low",
        "line": {"color": MUTED},
        "major_gridlines": {"visible": grid, "line": {"color": "#E4E7EB"}},
    }


def styled_chart(
    workbook: Any, sheet: str, title: str, x: Axis, y: Axis, series: list[Series], bars: bool
) -> Any:
    kind = {"type": "column"} if bars else {"type": "scatter", "subtype": "straight_with_markers"}
    chart = workbook.add_chart(kind)

    def text(given: str) -> str:
        return f"='{sheet}'!{given[1:]}" if given[0] == "=" else given

    for place, each in enumerate(series):
        colour = _LINES[place if each.colour is None else each.colour]
        marker = {
            "type": "circle",
            "size": 6 if each.look == "points" else 4,
            "fill": {"color": colour},
            "border": {"color": colour},
        }
        dashes = "dash" if each.look == "dashed" else "solid"
        line = {"color": colour, "width": 1.75, "dash_type": dashes}
        look = {
            "line": {"none": True} if each.look == "points" else line,
            "marker": marker if each.look in ("marked", "points") else {"type": "none"},
        }
        data = {
            "name": text(each.name),
            "categories": f"='{sheet}'!{each.x}",
            "values": f"='{sheet}'!{each.y}",
        }
        chart.add_series(data | ({"fill": {"color": colour}, "gap": 60} if bars else look))
    chart.set_title({"name": text(title), "name_font": {"name": FONT, "size": 11, "color": INK}})
    chart.set_x_axis(_axis(x, grid=False))
    chart.set_y_axis(_axis(y, grid=True))
    legend = {"position": "bottom", "font": {"name": FONT, "size": 9}}
    chart.set_legend(legend if len(series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    return chart
