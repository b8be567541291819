"""./dev bench [NAME ...]: speed beside the peers, and the slower measures of accuracy."""

import os
import platform
import sys
from pathlib import Path

# One core, for the plugin and the peers alike. This must come before numpy.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).parents[1]))


def main():
    import conftest  # noqa: F401  it loads the plugin
    import numpy as np

    from benchmarks import (
        accuracy,
        chemistry,
        docks,
        field,
        first_run,
        gravity,
        inversion,
        limits,
        magnetics,
        mt3d,
        profiles,
        series,
        temperature,
        volumes,
        whole_job,
    )

    parts = {
        "peers": inversion.beside_the_peers,
        "threads": inversion.threads,
        "scale": inversion.scale,
        "survey": first_run.beside_the_release,
        "tenfold": whole_job.tenfold,
        "limits": limits.largest_tables,
        "volumes": volumes.large_model,
        "exports": volumes.read_by_peers,
        "mt3d-published": mt3d.published,
        "mt3d": mt3d.inversions,
        "mt3d-growth": mt3d.growth,
        "mt3d-simpeg": mt3d.beside_simpeg,
        "chemistry": chemistry.against_wells,
        "temperature": temperature.accuracy,
        "field": field.against_the_truth,
        "series": series.beside_razorback,
        "refraction": series.beside_pygimli,
        "accuracy": accuracy.of_inversion,
        "ranges": accuracy.of_ranges,
        "edi": accuracy.of_exported_edi,
        "docks": docks.responsiveness,
        "gridding": magnetics.gridding,
        "dykes": magnetics.dykes,
        "curie": magnetics.curie,
        "terrain": gravity.terrain,
        "profiles": profiles.beside_pygimli,
    }
    unknown = set(sys.argv[1:]) - set(parts)
    if unknown:
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(parts)}")
    processor = next(
        line
        for line in Path("/proc/cpuinfo").read_text().splitlines()
        if "model name" in line or "CPU part" in line
    )
    print(
        f"{processor.partition(':')[2].strip()}, Python {platform.python_version()}, numpy "
        f"{np.__version__}"
    )
    for name in sys.argv[1:] or parts:
        print(f"\n== {name}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
