"""Synthetic MT series over uniform ground, and the files that instruments would make of them."""

import struct

import numpy as np
from scipy import fft

NAMES, OHMM, TIPPER = ("hx", "hy", "hz", "ex", "ey"), 100.0, (0.2, -0.1)


def fields(count, rate_hz=8.0, seed=0, noise=0.0):
    """Red magnetic fields, and the electric ones of a half-space with some `noise` of their own."""
    generator, frequency = np.random.default_rng(seed), fft.rfftfreq(count, 1 / rate_hz)
    red = 1 / np.sqrt(frequency + rate_hz / count)

    def spectrum():
        return fft.rfft(generator.standard_normal(count, "float32")) * red

    hx, hy, z = spectrum(), spectrum(), np.sqrt(5j * OHMM * frequency)
    spectra = {"hx": hx, "hy": hy, "hz": TIPPER[0] * hx + TIPPER[1] * hy}
    spectra |= {"ex": z * (hy + noise * spectrum()), "ey": -z * (hx + noise * spectrum())}
    return {name: fft.irfft(spectra[name], count) for name in NAMES}


def write_table(path, channels, rate_hz=8.0, start_s=0.0, rows=slice(None), place=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    time = start_s + np.arange(len(channels["hx"])) / rate_hz
    heading = ["time_s", *(f"{n}_{'nt' if n[0] == 'h' else 'mv_km'}" for n in channels)]
    columns = [time, *channels.values(), *(np.full(time.size, one) for one in place or ())]
    heading += ["x", "y"] if place else []
    values = np.column_stack(columns)[rows]
    np.savetxt(path, values, "%.12g", ",", header=",".join(heading), comments="")
    return path


def write_ats(folder, channels, rate_hz, azimuths_deg=(0, 90), length_m=80.0):
    """Its coils are number 7, and give 0.02 V/(nT Hz). The dipoles have these azimuths."""
    folder.mkdir(parents=True)
    rows = "\n".join(f"{f} 0.02 90" for f in (1e-4, 1e4))
    (folder.parent / "MFS06e007.txt").write_text(f"Synthetic\nChopper On\n{rows}\n")
    for number, (name, values) in enumerate(channels.items()):
        arm, frequency = np.zeros(3), fft.rfftfreq(values.size, 1 / rate_hz)
        if name[0] == "e":
            turn = np.radians(azimuths_deg[name == "ey"])
            arm = length_m * np.array([np.cos(turn), np.sin(turn), 0])
            mv = (arm[0] * channels["ex"] + arm[1] * channels["ey"]) / 1000
        else:
            mv = fft.irfft(fft.rfft(values) * 20j * frequency, values.size)
        head, step = bytearray(1024), np.abs(mv).max() / 2**30
        struct.pack_into("<HhIfId", head, 0, 1024, 80, mv.size, rate_hz, 1_700_000_000, step)
        label = name.capitalize().encode()
        struct.pack_into("<B2s6sh6f", head, 37, 1, label, b"MFS06e", 7, *-arm / 2, *arm / 2)
        struct.pack_into("<3i", head, 96, 64 * 3_600_000, -21 * 3_600_000, 35_000)
        (folder / f"C{number}.ats").write_bytes(head + (mv / step).round().astype("<i4").tobytes())
    return folder.parent


def write_lemi(path, channels, length_m):
    path.parent.mkdir(parents=True)
    rows = (
        f"2020 10 01 {n // 3600:02} {n // 60 % 60:02} {n % 60:02} {hx + 23773:.3f} {hy:.3f} "
        f"{hz + 41840:.3f} 41.88 31.35 {ex * length_m / 1000:.3f} {ey * length_m / 1000:.3f} 0 0 "
        "12.98 2203.0 3430.00000 N 10715.00000 W 12 2 0\n"
        for n, (hx, hy, hz, ex, ey) in enumerate(zip(*channels.values()))
    )
    path.write_text("".join(rows))
    return path
