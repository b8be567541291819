"""A page that shows a run's figures and what it warned of."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote


def write_gallery(path: Path, title: str, figures: Sequence[Path], warnings: Sequence[str]) -> None:
    """The figures lie in or below the page's folder."""
    lines = [
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
        "<style>body{font-family:sans-serif;max-width:70em;margin:2em auto;padding:0 1em}"
        "img{max-width:100%;max-height:95vh;display:block;margin:2em 0}</style>",
        f"<h1>{escape(title)}</h1>",
    ]
    if warnings:
        lines += [
            "<h2>Read this first</h2><ul>",
            *(f"<li>{escape(text)}</li>" for text in warnings),
            "</ul>",
        ]
    for figure in figures:
        address = quote(figure.relative_to(path.parent).as_posix())
        lines.append(f'<a href="{address}"><img src="{address}" alt="{escape(figure.stem)}"></a>')
    path.write_text("\n".join([*lines, "</html>\n"]), encoding="utf-8", errors="replace")
