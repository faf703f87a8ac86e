"""From GPX files and tables of positions to Hilbert series."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from offbeat import InputError
from offbeat.numerics.hilbert import hilbert_series
from offbeat_app.data import limits
from offbeat_app.prepare.preparation import prepare, prepare_reference
from offbeat_app.reading.reader import read_table

ANGLE = np.linspace(0, 6, 600)
LOOP = np.column_stack([48 + 0.01 * np.sin(ANGLE), 11 + 0.01 * np.cos(ANGLE)]).round(6)
CORNERS = [[48, 11], [49, 11], [49, 12]]


def read(rows, header="lat,lon", **options):
    lines = [header] * bool(header) + [",".join(map(str, row)) for row in rows]
    return read_table("\n".join(lines).encode(), **options)


def gpx(body):
    root = '<gpx xmlns="http://www.topografix.com/GPX/1/1">'
    return f'<?xml version="1.0"?>\n{root}<metadata><time>2020-01-01</time></metadata>{body}</gpx>'


def points(tag, inside=""):
    return "".join(
        f'<{tag} lat="{latitude}" lon="{longitude}">{inside.format(place)}</{tag}>'
        for place, (latitude, longitude) in enumerate(CORNERS)
    )


def recorded(*segments):
    return gpx("<trk>" + "".join(f"<trkseg>{segment}</trkseg>" for segment in segments) + "</trk>")


RIDE = recorded(points("trkpt", "<ele>50{0}</ele><time>2024-03-01T08:00:0{0}Z</time>"))


@pytest.mark.parametrize(
    "content",
    [
        RIDE.encode(),
        RIDE.encode("utf-8-sig"),
        RIDE.encode("utf-16"),
        gzip.compress(RIDE.encode(), mtime=0),
    ],
    ids=["utf-8", "marked", "utf-16", "gzip"],
)
def test_a_gpx_track_opens_as_a_route_with_times_and_elevation(content):
    table = read_table(content)
    assert table.dataset().is_route
    assert_array_equal(table.dataset().track, CORNERS)
    assert_array_equal(table.columns["elevation"], [500, 501, 502])
    assert table.utc
    assert table.times[2] == np.datetime64("2024-03-01T08:00:02")


def test_a_planned_route_is_read_only_if_there_is_no_track():
    planned = f'<wpt lat="1" lon="2"/><rte>{points("rtept")}</rte>'
    assert_array_equal(read_table(gpx(planned).encode()).track, CORNERS)
    both = read_table(RIDE.replace("<trk>", planned + "<trk>").encode())
    assert len(both.track) == 3
    assert "Only the tracks" in both.warnings[0]


def test_segments_are_joined_and_incomplete_times_left_out():
    timed = points("trkpt", "<time>2024-03-01T08:00:0{0}Z</time>")
    table = read_table(recorded(timed, "", points("trkpt")).encode())
    assert_array_equal(table.track, CORNERS * 2)
    assert table.times is None
    assert "2 segments" in table.warnings[0]
    assert "missing at 3 points" in table.warnings[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RIDE[:-20], "cut short"),
        (gpx('<wpt lat="1" lon="2"/>'), "no track or route"),
        (recorded('<trkpt lat="north" lon="2"/>'), "No point has a latitude"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "DOCTYPE"),
        (gpx("<a>" * 100), "nest too deeply"),
        ('<?xml version="1.0" encoding="unheard-of"?><gpx/>', "encoding"),
    ],
)
def test_a_bad_gpx_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text.encode())


def test_a_gpx_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 2)
    with pytest.raises(InputError, match="more than 2 points"):
        read_table(RIDE.encode())


@pytest.mark.parametrize(
    "header", ["lat,lng", "Latitude (°N),Longitude (°E)", "gps_lat,gps_long", "myLatitude,LON", ""]
)
def test_positions_are_known_by_name_or_by_their_values(header):
    table = read(LOOP, header)
    assert_array_equal(table.dataset().values, hilbert_series(LOOP))
    assert table.understood["longitude_column"] == table.header[1]
    assert table.choices["latitude_column"] == ["none", *table.header]
    assert table.header[0] in dict(table.facts)["Route"]
    assert bool(table.warnings) == (not header)


@pytest.mark.parametrize(
    ("rows", "header"),
    [
        (LOOP, "accel_lat,accel_long"),
        (LOOP * 1000, "lat,lon"),
        ([[48.1, 11.5, flow] for flow in range(9)], "lat,lon,flow"),
        (LOOP - [48, 11], ""),
        (LOOP.round(3), ""),
        (np.random.default_rng(0).normal([21, 45], 0.0003, (600, 2)), ""),
    ],
    ids=["accelerations", "metres", "station", "near zero", "coarse", "steady sensors"],
)
def test_other_numbers_make_no_route(rows, header):
    dataset = read(rows, header).dataset()
    assert dataset.track is None
    assert not dataset.is_route


def test_the_position_columns_can_be_chosen_or_turned_off():
    assert read(LOOP, latitude_column="none").track is None
    assert_array_equal(
        read(LOOP[:, ::-1], "x,y", latitude_column="y", longitude_column="0").track, LOOP
    )
    assert "two different columns" in read(LOOP, "x,y", latitude_column="y").warnings[0]
    with pytest.raises(InputError, match="in degrees"):
        read(LOOP * 10, "x,y", latitude_column="x", longitude_column="y")


def test_false_fixes_are_missing_and_do_not_widen_the_box():
    table = read([*CORNERS, [0, 0], [91, 181], [48, "NA"]])
    assert_array_equal(prepare(table, hilbert_order=1).values, [0, 1, 2, *[np.nan] * 3])
    assert "2 positions" in table.warnings[0]


def test_the_track_follows_the_rows_into_time_order():
    rows = [[f"2024-03-1{3 - day}", *corner] for day, corner in enumerate(CORNERS)]
    assert_array_equal(read(rows, "time,lat,lon").track, CORNERS[::-1])


def test_a_column_named_route_is_kept():
    table = read([[*corner, 7] for corner in CORNERS], "lat,lon,route")
    assert table.dataset().is_route
    assert_array_equal(table.dataset("route").values, [7, 7, 7])


def test_positions_are_resampled_before_they_are_mapped():
    steps = {"start": 100, "end": 300, "resample": 4, "hilbert_order": 5}
    route = prepare(read(LOOP), **steps)
    assert_allclose(route.track, LOOP[100:300].reshape(-1, 4, 2).mean(axis=1))
    assert_array_equal(route.values, hilbert_series(route.track, 5))

    other = prepare(read(LOOP), "lat", beside=["route"], **steps)
    assert not other.is_route
    assert "hilbert_order" not in other.steps
    assert_array_equal(other.track, route.track)
    assert_array_equal(other.beside["route"], route.values)


def test_a_gap_across_the_date_line_is_bridged_the_short_way():
    route = prepare(read([[10, 179.5], ["NA", "NA"], [12, -179.5], [13, -179]]), interpolate=1)
    assert_array_equal(route.track, [[10, 179.5], [11, 180], [12, 180.5], [13, 181]])


def test_a_reference_is_mapped_on_the_same_grid():
    route = prepare(read(LOOP), hilbert_order=6)
    assert_array_equal(prepare_reference(read(LOOP[:99]), None, route).values, route.values[:99])


def test_an_impossible_order_is_refused():
    with pytest.raises(InputError, match="from 1 to 16"):
        prepare(read(LOOP), hilbert_order=0)
