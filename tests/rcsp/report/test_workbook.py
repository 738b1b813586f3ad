from dataclasses import replace

import openpyxl

import rcsp


def saved(folder, instance, solution):
    rcsp.write(folder / "line.xlsx", instance, solution)
    return openpyxl.load_workbook(folder / "line.xlsx")


def test_the_build_order_and_the_overloading_cars_have_a_column(
    tmp_path, ten_cars, ten_car_sequences
):
    # Of the patrol cars at 1, 2 and 10, the first two share a window.
    instance = ten_cars.replace(plans=ten_cars.plans[1:])
    cars = ten_car_sequences["tender won"]
    book = saved(tmp_path, instance, rcsp.Solution({"tender won": cars}))
    columns = {first: rest for first, *rest in book["line"].iter_cols(values_only=True)}
    assert columns["build order"] == cars
    assert columns["siren (1 in 5)"] == ["x !", "x !", *[None] * 7, "x"]
    assert ("station siren", "1 in 5", 1, 2, 5) in book["summary"].values


def test_a_bound_outlives_moved_rows_but_no_other_change(tmp_path, ten_cars, ten_car_sequences):
    def bound_after(book, instance=ten_cars):
        book.save(tmp_path / "edited.xlsx")
        return rcsp.read_solution(tmp_path / "edited.xlsx", instance).lower_bound

    solution = rcsp.Solution(ten_car_sequences, 1, 1, "by hand")
    for run, bound in (({"method": "fill"}, None), ({}, 1)):
        book = saved(tmp_path, ten_cars, replace(solution, run=run))
        assert bound_after(book) == 1
        for one, other in zip(book["line"][4], book["line"][5], strict=True):
            one.value, other.value = other.value, one.value
        assert bound_after(book) == bound
    assert bound_after(book, ten_cars.replace(measure="excess")) is None
    next(row for row in book["summary"] if row[0].value == "lower bound")[1].value = 2
    assert bound_after(book) is None


def test_the_summary_gives_each_plans_mix_and_cost(tmp_path, ten_cars, ten_car_sequences):
    rows = [
        row[:3]
        for row in saved(tmp_path, ten_cars, rcsp.Solution(ten_car_sequences))["summary"].values
    ]
    assert ("column reference", "1 patrol and 2 taxi", 0) in rows
    assert ("column tender won", "3 patrol", 1) in rows
