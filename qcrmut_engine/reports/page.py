"""What the web pages of a circuit and of a project share."""

import base64
from collections.abc import Sequence

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.charts import darkened
from qcrmut_engine.reports.counts import not_covered, scored, space_of
from qcrmut_engine.reports.csv_files import operator_tallies
from qcrmut_engine.reports.headline import format_percent, headline_of
from qcrmut_engine.reports.marked_source import marked_sources
from qcrmut_engine.reports.plots import score_chart
from qcrmut_engine.reports.source_listing import listing_of
from qcrmut_engine.reports.templating import render
from qcrmut_engine.workers.local import Workers

MOST_LINES = 200  # in a table


def write_page(
    template: str,
    campaign: Campaign | ProjectCampaign,
    path: PathLike,
    charts: Sequence[str | None],
    workers: Workers | None,
    **values: object,
) -> None:
    """`charts` says what each plot shows the score by."""
    summary = campaign.summary()
    page = render(
        template,
        campaign=campaign,
        summary=summary,
        space=space_of(summary),
        headline=headline_of(summary),
        operators=operator_tallies(summary),
        plots=[_plot(campaign, by, workers) for by in charts if summary.estimate],
        listings=[listing_of(source) for source in marked_sources(campaign) if source.marks],
        most_lines=MOST_LINES,
        percent=format_percent,
        plural=plural,
        scored=scored,
        not_covered=not_covered,
        data_url=_data_url,
        **values,
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="backslashreplace")


def _plot(
    campaign: Campaign | ProjectCampaign, by: str | None, workers: Workers | None
) -> tuple[str, bool, str, str]:
    """Its title, whether it takes a whole row, and its light and dark pictures."""
    chart, wide = score_chart(campaign, by), by == "gate" and isinstance(campaign, Campaign)
    size = 1000 if wide else 480
    svg = chart.picture(size, 250, kind="svg", bare=True, workers=workers).decode()
    return chart.title, wide, svg, darkened(svg)


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(text.encode()).decode()}"
