"""Other programs, and the plugin in a clean profile for them."""

import os
import subprocess
import sys
import zipfile

from support.data import ROOT


def plugins_folder(profile):
    folder = profile / "profiles/default/python/plugins"
    folder.mkdir(parents=True)
    return folder


def call(*command, **variables):
    environment = {**os.environ, "PATH": f"/usr/bin:{os.environ['PATH']}", **variables}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start compiles the plugin anew
    done = subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, text=True, timeout=900
    )
    # After a crash, the start of the trace says where.
    assert done.returncode == 0, "\n".join(map(_ends, (done.stdout, done.stderr)))
    return done.stdout


def _ends(text):
    return text if len(text) < 9000 else f"{text[:7000]}\n…\n{text[-2000:]}"


def built_zip(folder):
    return zipfile.ZipFile(call(sys.executable, ROOT / "tools/build_zip.py", folder).strip())
