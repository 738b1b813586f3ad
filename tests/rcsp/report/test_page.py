import io

import pytest

import rcsp
from tests.support import AWKWARD_NAMES, awkward_instance


@pytest.fixture
def show(browser, tmp_path):
    def open_report(instance, solution):
        rcsp.write(tmp_path / "page.html", instance, solution)
        page, events = browser.new_page(offline=True, viewport={"width": 900, "height": 700}), []
        for kind in ("dialog", "pageerror", "console"):
            page.on(kind, lambda event: events.append(event))
        page.on(
            "request", lambda request: request.url.startswith("http") and events.append(request)
        )
        page.goto((tmp_path / "page.html").as_uri())
        assert events == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 900
        return page

    return open_report


def test_the_verdict_comes_first_with_its_bound(show, ten_cars, ten_car_sequences):
    page = show(ten_cars, rcsp.Solution(ten_car_sequences))
    verdict = page.locator("section").first.inner_text()
    assert "1 overloaded window across its 2 plans" in verdict
    assert "proven optimal" in verdict
    assert page.locator("#overbooked tbody tr").inner_text().split("\t") == [
        "siren 1 in 5",
        "tender won",
        "3",
        "up to 2",
        "1",
    ]
    assert page.locator("#violations tbody tr").last.locator("td").all_inner_texts() == [
        "0",
        "1",
        "1",
    ]
    assert page.locator("#load figure").count() == 2
    assert page.pdf().startswith(b"%PDF")


def test_a_clean_sequence_says_so(show, ten_cars, ten_car_sequences):
    instance = ten_cars.replace(plans=ten_cars.plans[:1])
    page = show(instance, rcsp.Solution({"reference": ten_car_sequences["reference"]}))
    assert "No station is overloaded" in page.locator("#verdict").inner_text()


def test_a_stale_claim_of_optimality_is_not_repeated(show, ten_cars, ten_car_sequences):
    for cars in ten_car_sequences.values():
        cars[2], cars[3] = cars[3], cars[2]
    page = show(ten_cars, rcsp.Solution(ten_car_sequences, objective=1, lower_bound=2))
    assert "could save at most 1 " in page.locator("#verdict").inner_text()


@pytest.mark.slow
def test_a_long_line_fits_the_page(show):
    instance = rcsp.generate(1300, options=13, plans=2, utilisation=0.6)
    page = show(instance, rcsp.solve(instance, time_limit=0.5))
    assert page.locator("#load figure").first.locator("svg").count() == 13


def test_names_stay_text_in_the_page_and_its_pictures(show):
    instance = awkward_instance()
    page = show(instance, rcsp.solve(instance, iterations=1))
    assert page.locator("script").count() == 0
    assert all(name in page.locator("#violations").inner_text() for name in AWKWARD_NAMES)
    assert all(each.name in page.locator("#load").inner_text() for each in instance.options)


@pytest.mark.parametrize("plot", ["line", "load", "overloads", "violations"])
@pytest.mark.parametrize("options", [True, False])
def test_plots_draw_from_python(plot, options):
    instance = awkward_instance()
    if not options:
        instance = rcsp.Instance(options=[], classes=[{"name": "$", "demand": 1}])
    stream = io.BytesIO()
    getattr(rcsp.plots, plot)(instance, rcsp.solve(instance, iterations=1)).savefig(
        stream, format="png"
    )
    assert stream.getvalue().startswith(b"\x89PNG")


def test_levels_batches_and_bunching_show_on_screen_on_a_phone_and_in_print(show):
    # a a a b: both windows of three are over, by two cars and by one.
    instance = rcsp.Instance(
        options=[{"name": "roof", "p": 1, "q": 3, "weight": 1000}],
        classes=[
            {"name": "a", "options": ["roof"], "colour": "<b>red", "demand": 3},
            {"name": "b", "colour": "white", "demand": 1},
        ],
        paint={},
    )
    page = show(instance, rcsp.Solution({"reference": list("aaab")}))
    counts = page.locator("#levels tbody tr td:first-of-type").all_inner_texts()
    assert counts == ["2", "1"]
    assert page.locator(".strip span").all_text_contents() == ["A3", "B1"]
    assert page.locator(".legend span").all_inner_texts() == ["A <b>red", "B white"]
    assert "--measure excess" in page.locator("#advice").inner_text()
    assert "▼ 3 in positions 1 to 3" in page.locator("#peaks").inner_text()
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert page.locator("#sequence tbody tr").last.is_visible()
