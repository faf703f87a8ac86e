"""Files in the forms that loggers, dashboards and instruments write.

Each holds the same 480 hourly readings, with a daily cycle and a fault in rows 300 to 306.
"""

import io

import numpy as np
import pandas as pd
from scipy.io import savemat, wavfile

from tests.signals import sine

TIMES = pd.date_range("2024-01-01", periods=480, freq="h")
DAYS = pd.date_range("2024-01-01", periods=480)
CALM = (20 + 5 * sine(480, 24, noise=0.03)).round(2)
VALUES = np.where((np.arange(480) >= 300) & (np.arange(480) < 306), CALM + 7, CALM).round(2)
OTHER = (60 + 9 * sine(480, 24, noise=0.03, seed=1)).round(2)


def rows(layout, times=TIMES, values=VALUES):
    """`layout` may use the time `t` and the next `u`, the values `v` and `w`, and the row `n`."""
    cells = zip(times, values, np.resize(OTHER, len(times)), strict=True)
    return [
        layout.format(t=t, u=t + pd.Timedelta("1h"), v=v, w=w, n=n)
        for n, (t, v, w) in enumerate(cells)
    ]


def text(*parts):
    lines = (line for part in parts for line in ([part] if isinstance(part, str) else part))
    return "\n".join(lines).encode() + b"\n"


def packed(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def interleaved(*blocks):
    return [line for lines in zip(*blocks, strict=True) for line in lines]


def with_code(code, *places):
    values = VALUES.copy()
    values[list(places)] = code
    return text("time,value", rows("{t},{v:g}", values=values))


_STAMP = "{t:%Y-%m-%dT%H:%M:%SZ}"
_NOTES = [
    "#datatype,string,long,dateTime:RFC3339,double,string",
    ",result,table,_time,_value,_field",
]
_HOURS = ";".join(f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24))
_SETTINGS = ["Record Length,480,", "Sample Interval,1e-03,", "Source,CH2,"] + [",,"] * 477

# The column that holds the readings, and the file.
HOURLY = {
    "stacked": (
        "a",
        text("Series;Time;Value", rows(f"a;{_STAMP};{{v}}"), rows(f"b;{_STAMP};{{w}}")),
    ),
    "interleaved": ("7", text("time,unit,x", interleaved(rows("{t},7,{v}"), rows("{t},9,{w}")))),
    "stacked with no id": ("part 1", text("time,x", rows("{t},{v}"), rows("{t},{w}"))),
    "at other times": (
        "hall.temp",
        text(
            "entity,state,changed",
            rows("hall.temp,{v},{t}"),
            rows("hall.power,{w},{t:%Y-%m-%d %H:30:00}"),
        ),
    ),
    "two id columns": (
        "web cpu",
        text(
            "time,host,metric,value",
            *(
                rows(f"{{t}},{ids},{{{'w' if n else 'v'}}}")
                for n, ids in enumerate(["web,cpu", "web,ram", "db,cpu", "db,ram"])
            ),
        ),
    ),
    "tables with notes": (
        "f0",
        text(_NOTES, rows(f",,0,{_STAMP},{{v}},f0"), "", _NOTES, rows(f",,1,{_STAMP},{{w}},f1")),
    ),
    "joined on time": (
        "a",
        text("time,a,b", interleaved(rows("{t},{v},"), rows("{t:%Y-%m-%d %H:20:00},,{w}"))),
    ),
    "a day a row": (
        "value",
        text(
            f"Day;{_HOURS}",
            [
                f"{d:%d/%m/%Y};" + ";".join(map(str, v))
                for d, v in zip(DAYS, VALUES.reshape(20, 24), strict=False)
            ],
        ),
    ),
    "units and details": (
        "AirTemp",
        text(
            '"LOG5","Site","Model","1","Hourly"',
            '"TIMESTAMP","RECORD","Batt","AirTemp"',
            '"TS","RN","Volts","Deg C"',
            '"","","Min","Avg"',
            rows('"{t}",{n},{w},{v}'),
        ),
    ),
    "padded preamble": (
        "Consumed",
        text(
            '"Name: A",,,\n"Total: 9.5",,,\n,,,\n"Meter","Date","Start Time","Consumed"',
            rows('"001","{t:%m/%d/%Y}",{t:%I:%M:%S %p},"{v}"'),
        ),
    ),
    "many headers": (
        "Out",
        text(
            "sep=,\nVersion X|Delimiter comma\n\n,INV 01,INV 01\n,MODEL 6.0,MODEL 6.0\n,Out,In",
            ",Analog,Analog\nDD.MM.YYYY hh:mm:ss,[Wh],[Wh]",
            rows("{t:%d.%m.%Y %H:%M:%S},{v},{w}"),
        ),
    ),
    "undated total": ("Use", text("From,Use", rows("{t},{v}"), "", f",{VALUES.sum():.2f}")),
    "dated total": ("Use", text("From,Use", rows("{t},{v}"), f"{TIMES[-1]},{VALUES.sum():.2f}")),
    "split date, newest first": (
        "WTMP",
        text(
            "#YY MM DD hh mm WDIR WTMP\n#yr mo dy hr mn degT degC",
            rows("{t:%Y %m %d %H %M} {w} {v}")[::-1],
        ),
    ),
    "constant dates first": (
        "_value",
        text(
            "_start,_stop,_time,_value",
            rows(f"2023-12-25T00:00:00Z,2024-02-01T00:00:00Z,{_STAMP},{{v}}"),
        ),
    ),
    "dotted clock": ("CO", text("Date;Time;CO", rows("{t:%d/%m/%Y;%H.%M.%S};{v}"))),
    "spaced date": ("Power", text("Date/Time,Power", rows("{t:%d %m %Y %H:%M},{v}"))),
    "spans": ("Use", text("Period,Use", rows("{t:%Y-%m-%d %H:%M} to {u:%Y-%m-%d %H:%M},{v}"))),
    "abbreviated zone": ("x", text("time,x", rows("{u} CET,{v}"))),
    "units in cells": ("Temp", text("Time,Temp", rows("{t},{v} °C"))),
    "percentages": ("Load", text("Time,Load", rows("{t},{v}%"))),
    "prices": ("Cost", text("Time,Cost", rows("{t},${v}"))),
    "records": ("x", text("[", ",".join(rows('{{"time": "{t}", "x": {v}}}')), "]")),
    "lines of records": ("m.x", text(rows('{{"time": "{t}", "m": {{"x": {v}}}}}'))),
    "range query": (
        "up{job=a}",
        text(
            '{"status": "success", "data": {"resultType": "matrix", "result": [',
            ",".join(
                f'{{"metric": {{"__name__": "up", "job": "{job}"}}, "values": ['
                + ",".join(f'[{t.timestamp()}, "{v}"]' for t, v in zip(TIMES, values, strict=True))
                + "]}"
                for job, values in (("a", VALUES), ("b", OTHER))
            ),
            "]}}",
        ),
    ),
}
DAILY = {
    "three headers": (
        "Close",
        text("Price,Close,High\nTicker,ZZ,ZZ\nDate,,", rows("{t:%Y-%m-%d},{v},{w}", DAYS)),
    ),
    "compact dates": ("column 1", text(rows("{t:%Y%m%d},{v}", DAYS))),
}


def recording(wide=False):
    import edfio

    signal, whole = (edfio.BdfSignal, edfio.Bdf) if wide else (edfio.EdfSignal, edfio.Edf)
    quick = signal(VALUES, 240, label="ECG", physical_dimension="mV")
    return packed(whole([quick, signal(OTHER[:120], 60, label="Breath")]).write)


# With the readings a second.
ELAPSED = {
    "increment in the units": (
        "CH2",
        1e6,
        text("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,0,1e-06", rows("{n},{w},{v},")),
    ),
    "settings beside": (
        "column 4",
        1000,
        text(
            f"{own},{n / 1000},{v},"
            for n, (own, v) in enumerate(zip(_SETTINGS, VALUES, strict=True))
        ),
    ),
    "blocks of settings": (
        "force",
        1000,
        text(
            "Bench Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\nChannels\t2\t\t",
            "Samples\t480\t480\t\nDelta_X\t0.001\t0.001\t\n***End_of_Header***\t\t\t",
            "X_Value\tforce\taccel\tComment",
            rows("\t{v}\t{w}"),
        ),
    ),
    "milliseconds": ("x", 250, text("time (ms),x", (f"{4 * n},{v}" for n, v in enumerate(VALUES)))),
    "hours past 24": ("x", 1 / 3600, text("elapsed,x", rows("{n:02}:00:00,{v}"))),
    "matlab": ("shaft", 12000, packed(lambda file: savemat(file, {"shaft": VALUES, "fs": 12000}))),
    "sound": ("value", 8000, packed(lambda file: wavfile.write(file, 8000, VALUES))),
    "edf": ("ECG", 240, recording()),
    "bdf": ("ECG", 240, recording(wide=True)),
}
