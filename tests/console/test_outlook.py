"""The map of places and the chart of hours."""

import re

import pytest
from h3.api import basic_int as h3
from playwright.sync_api import expect

from tests.console.visiting import MARKUP, MONDAY, PHONE, refresh, region, spill

CENTRE, NORTH, EAST = (60.0, 10.0), (60.05, 10.0), (60.0, 10.1)
ABOUT_3_KM = 7


def place(where, value, resolution=ABOUT_3_KM, offers=50):
    """As the service shows one. At 9 o'clock its worth is the other way round."""
    figures = {"offers_per_hour": 10 + value, "threshold_per_hour": 20 + value, "value": value}
    hours = [figures | {"hour": h, "value": -value if h == 9 else value} for h in range(24)]
    found = figures | {"offers": offers, "waits": 50, "members": 3, "hours": hours}
    if isinstance(where, str):
        return found | {"label": where} | dict.fromkeys(("cell", "lat", "lon", "outline"))
    cell = h3.latlng_to_cell(*where, resolution)
    lat, lon = h3.cell_to_latlng(cell)
    found |= {"label": None, "cell": f"{cell:x}"}
    return found | {"lat": lat, "lon": lon, "outline": h3.cell_to_boundary(cell)}


def open_outlook(page, places, weekdays=(None,)):
    """Of a group that works from 9 to 17, and whose threshold rises by 10 a day."""
    hours = [
        {"weekday": day, "hour": hour, "offers": 20 * (9 <= hour < 17), "offers_per_hour": 10}
        | {"threshold_per_hour": 10 * (day or 0) + hour}
        for day in weekdays
        for hour in range(24)
    ]
    outlook = {"source": "group", "timezone": "Europe/Oslo", "offers": 160, "members": 3}
    outlook |= dict.fromkeys(("solved_at", "latest_offer_at"), MONDAY.isoformat())
    outlook |= {"by_hour": True, "by_place": True, "hours": hours, "places": places}
    outlook |= {"threshold_per_hour": 20, "offers_per_hour": 10}
    page.route(re.compile(r"/outlook(\?|$)"), lambda route: route.fulfill(json=outlook))
    page.goto("/#/?group=north")
    expect(region(page, "Hours").locator(".plot svg")).to_have_count(2)
    return region(page, "Places")


def chosen_box(card):
    box = card.locator(".chosen").bounding_box()
    frame = card.locator(".plot").bounding_box()
    return box | {"x": box["x"] - frame["x"], "y": box["y"] - frame["y"]}


def walk(card, steps):
    """The outlines of the cells, from the one worth most."""
    boxes = []
    for _ in range(steps):
        card.locator(".plot").press("ArrowRight")
        boxes.append(chosen_box(card))
    return boxes


def test_the_best_and_the_worst_place_are_named_for_the_chosen_hour(page):
    card = open_outlook(page, [place(CENTRE, 1), place(NORTH, 3), place(EAST, -2)])
    best, worst = (card.get_by_role("button", name=name) for name in ("Best", "Worst"))
    expect(best).to_have_text(re.compile(r"Best: \+3\.0060\.0.*km north of the busiest place"))
    expect(worst).to_have_text(re.compile(r"Worst: −2\.00.*km east of the busiest place"))

    best.click()
    pole, cell = (
        card.locator(".flag path").first.bounding_box(),
        card.locator(".chosen").bounding_box(),
    )
    assert pole["x"] == pytest.approx(cell["x"] + cell["width"] / 2, abs=4)
    assert pole["y"] == pytest.approx(cell["y"] + cell["height"] / 2, abs=20)

    card.get_by_role("slider").press("ArrowRight")
    expect(best).to_have_text(re.compile(r"Best: \+2\.00.*east"))


def test_a_figure_that_rests_on_no_offer_is_marked_as_a_guess_and_wins_no_title(page):
    guesses = [place(EAST, 8.76, offers=0), place("moor", -12.38, offers=0)]
    card = open_outlook(page, [place(CENTRE, 1), place(NORTH, -1), *guesses])
    expect(card.get_by_role("listitem")).to_have_text(["moorabout −12, a guess"])
    expect(card.locator(".cell.guess")).to_have_count(1)
    expect(card.locator(".extremes strong")).to_have_text(["Best: +1.00", "Worst: −1.00"])

    walk(card, 1)
    expect(card).to_contain_text("worth about 9, a guess, since no offer has come here")
    expect(region(page, "Hours")).to_contain_text("(a guess)")


def test_what_arithmetic_leaves_of_zero_is_shown_as_zero(page):
    card = open_outlook(page, [place("a", 3), place("b", 2.39e-12), place("c", -4e-6)])
    expect(card.get_by_role("listitem")).to_have_text(["a+3.00", "b0.00", "c0.00"])


def test_the_hour_the_figure_the_place_and_the_zoom_outlast_a_refresh_and_a_reload(page):
    card = open_outlook(page, [place(CENTRE, 3), place(NORTH, -2)])
    card.get_by_role("slider").press("ArrowRight")
    card.get_by_label("Show").select_option("Offers per idle hour")
    walk(card, 2)
    card.get_by_role("button", name="Zoom in").click()
    before = chosen_box(card)

    for again in (refresh, lambda page: page.reload()):
        again(page)
        expect(card).to_contain_text(re.compile(r"from 9\sAM"))
        expect(card.get_by_label("Show")).to_have_value("Offers per idle hour")
        expect(region(page, "Hours").locator(".plot .here")).to_have_count(2)
        assert chosen_box(card) == pytest.approx(before, abs=1)


def test_a_groups_times_are_in_the_zone_of_its_hours(page):
    card = open_outlook(page, [place("edge", -2)])
    for part in (card, page.locator(".figures")):
        expect(part).to_contain_text(re.compile(r"Jan 1, 2024, 1:00\sAM \(Europe/Oslo\)"))


def test_north_is_up_and_a_kilometre_is_as_long_either_way(page):
    card = open_outlook(page, [place(CENTRE, 3, 9), place(NORTH, 2, 9), place(EAST, -1, 9)])
    centre, north, east = walk(card, 3)

    # At 60° north, a degree of longitude is half as long as one of latitude.
    assert east["x"] - centre["x"] == pytest.approx(centre["y"] - north["y"], rel=0.1)
    assert east["x"] - centre["x"] > 100


def test_neither_the_date_line_nor_a_stray_cell_shrinks_the_map(page):
    town = [place((-16.8, lon), -n) for n, lon in enumerate((179.93, 179.98, -179.97, -179.92))]
    card = open_outlook(page, [*town, place((0, 0), -9)])

    expect(card).to_contain_text("5 cells, 1 of them far outside the frame")
    *boxes, stray = walk(card, 5)
    assert [box["x"] for box in boxes] == sorted(box["x"] for box in boxes)
    assert min(box["width"] for box in boxes) > 40
    assert 0 < stray["x"] < card.bounding_box()["width"]


def test_a_cell_is_chosen_by_a_click_but_not_by_a_drag_and_can_be_zoomed_in_on(page):
    card = open_outlook(page, [place(CENTRE, 3), place(NORTH, -2)])
    card.locator(".cell").first.click()
    expect(region(page, "Hours").locator(".plot .here")).to_have_count(2)
    before = chosen_box(card)

    page.mouse.down()
    box = card.locator(".chosen").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 + 60, box["y"] + box["height"] / 2)
    page.mouse.up()
    assert chosen_box(card)["x"] == pytest.approx(before["x"] + 60, abs=3)

    page.get_by_role("button", name="Zoom in").click()
    assert chosen_box(card)["width"] == pytest.approx(2 * before["width"], rel=0.1)
    page.get_by_role("button", name="Zoom out").click()
    assert chosen_box(card) == pytest.approx(before, abs=1)


def test_labels_stay_text_and_are_ranked_by_the_chosen_figure_and_hour(page):
    card = open_outlook(page, [place("edge", -2), place(MARKUP, 3)])
    rows = card.get_by_role("listitem")
    expect(rows).to_have_text([f"{MARKUP}+3.00", "edge−2.00"])

    card.get_by_role("slider").press("ArrowRight")
    expect(card).to_contain_text(re.compile(r"from 9\sAM"))
    expect(rows).to_have_text(["edge+2.00", f"{MARKUP}−3.00"])

    card.get_by_label("Show").select_option("Offers per idle hour")
    rows.first.get_by_role("button").press("Enter")
    expect(rows.first.get_by_role("button", pressed=True)).to_be_focused()
    expect(rows).to_have_text([f"{MARKUP}13", "edge8"])
    expect(region(page, "Hours")).to_contain_text(MARKUP)
    expect(page.locator("main img, main b")).to_have_count(0)


def test_a_week_is_shown_by_day_and_folded_beside_a_place(page):
    card, hours = open_outlook(page, [place("edge", -2)], range(7)), region(page, "Hours")
    hours.locator(".plot").first.press("ArrowLeft")
    expect(hours).to_contain_text(re.compile(r"Sun,? 4\sPM: 76\.00"))

    card.get_by_role("button").click()
    hours.locator(".plot").first.press("ArrowLeft")
    expect(hours).to_contain_text(re.compile(r"4\sPM: 18\.00 here, 46\.00 overall"))


def test_the_map_fits_a_phone_even_with_the_longest_label(page):
    page.set_viewport_size(PHONE)
    card = open_outlook(page, [place(CENTRE, 3), place("W" * 200, -1234567)])
    card.get_by_role("listitem").click()

    expect(card.locator(".cell")).to_be_visible()
    assert spill(page) == 0


def test_where_to_wait_is_asked_for_the_chosen_hour_in_the_outlooks_zone(page):
    card = open_outlook(page, [place("edge", -2)])
    card.get_by_role("slider").press("End")
    with page.expect_request(re.compile("/idle$")) as asked:
        card.get_by_role("button").click()

    question = {"group": "north", "place": "edge", "at": "2024-01-01T15:00:00.000Z"}
    assert asked.value.post_data_json.items() >= (question | {"dry_run": True}).items()
    expect(card.get_by_role("status")).to_contain_text(re.compile(r"Idle at edge at 4\sPM"))
