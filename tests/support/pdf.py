"""Reads a PDF with Poppler, as a reader's viewer would."""

import re
import subprocess


def _poppler(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def pages_of(path):
    """The text of each page, on one line."""
    pages = _poppler("pdftotext", "-raw", str(path), "-").split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def page_sizes(path):
    found = re.findall(r"size: +([\d.]+) x ([\d.]+)", _poppler("pdfinfo", "-l", "999", str(path)))
    return [(round(float(width)), round(float(height))) for width, height in found]
