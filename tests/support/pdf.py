"""Reads a PDF with Poppler, as a reader's viewer would."""

import re
import subprocess
from xml.etree import ElementTree


def _poppler(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def pages_of(path):
    """The text of each page, on one line."""
    pages = _poppler("pdftotext", "-raw", str(path), "-").split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def title_of(path):
    return re.search("^Title: +(.*)", _poppler("pdfinfo", str(path)), re.MULTILINE)[1]


def bookmarks_of(path):
    """The title and the page of each, in order."""
    found = _poppler("pdftohtml", "-xml", "-i", "-stdout", "-l", "1", str(path))
    outline = found[found.index("<outline>") : found.rindex("</outline>")] + "</outline>"
    return [(o.text, int(o.get("page"))) for o in ElementTree.fromstring(outline).iter("item")]


def page_sizes(path):
    found = re.findall(r"size: +([\d.]+) x ([\d.]+)", _poppler("pdfinfo", "-l", "999", str(path)))
    return [(round(float(width)), round(float(height))) for width, height in found]
