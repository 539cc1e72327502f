"""A campaign as one self-contained web page."""

import html

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.execution.workers import Workers
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.reports.words import describe_score


def write_html(campaign: Campaign, path: PathLike, *, workers: Workers | None = None) -> None:
    page = f"<!doctype html><meta charset=utf-8>{html.escape(describe_score(campaign.summary()))}"
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
