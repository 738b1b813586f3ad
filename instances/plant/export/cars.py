"""Which of an export's rows are today's cars, and how many cars each stands for."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from instances import limits
from instances.formats.identifiers import require_identifiers
from instances.model.vehicles import loosely, numbered
from instances.plant.export.built_before import BuiltBefore
from instances.plant.export.table import Table, note_left_out
from instances.plant.schema.plant_file import Plant
from rcsp_runtime.errors import InputError, counted, listed, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, at_most, first, word_of
from rcsp_runtime.sheets.values import as_written, is_same, meanings_without_time

_MOST_DAYS = 14  # a column with more dates tells when the cars were ordered, or are due


class Order(NamedTuple):
    """One row, and an identifier for each of its cars."""

    row: Row
    vehicles: list[str]


class Earlier(NamedTuple):
    """A row for each car of the day before, oldest first, in the export's columns."""

    built: list[Row]
    carried: list[Row]  # those that the line stopped before. Each has an identifier
    before: BuiltBefore = BuiltBefore()
    held: Sequence[str] = ()  # the vehicles that the line held back


def todays_orders(plant: Plant, table: Table, day: str | None, notify: Notify) -> list[Order]:
    """The rows with an identifier, of the one day."""
    vehicle = table.column(plant.columns.vehicle)
    rows = [row for row in table.rows if vehicle in row]
    nameless = [row for row in table.rows if vehicle not in row]
    note_left_out(nameless, f"without {quoted(plant.columns.vehicle)}", notify)
    if rows and plant.columns.day:
        rows = _of_day(rows, table, plant.columns.day, day)
    else:
        _note_several_days(rows, plant, table, notify)
    sizes = [quantity(row, table, plant.columns.quantity) for row in rows]
    note_left_out([r for r, n in zip(rows, sizes, strict=True) if not n], "of 0 cars", notify)
    if not sum(sizes):
        raise InputError("there are no cars under the header. Export the day again.")
    require_at_most(limits.CARS, sum(sizes), "cars")
    names = _names(rows, plant, table)
    orders = [
        Order(r, numbered([name] * n)) for r, name, n in zip(rows, names, sizes, strict=True) if n
    ]
    for order in orders:
        table.require_entry(order.row, plant.paint_columns)
    if 0 < len(bare := [first(row).text for row in rows if len(row) == 1]) < len(rows) / 2:
        notify(f"Read as cars, though their rows hold nothing else: {listed(bare)}.")
    return orders


def with_carried(
    orders: list[Order], earlier: Earlier, plant: Plant, table: Table, notify: Notify
) -> list[Order]:
    """A car that is in today's export too counts once, as it is there. Quantities add up."""
    vehicle, carried = table.column(plant.columns.vehicle), earlier.carried
    if not plant.columns.quantity:
        today = {loosely(each.row[vehicle].text) for each in orders}
        rows = [row for row in carried if loosely(row[vehicle].text) not in today]
        require_identifiers([row[vehicle] for row in rows])
        return [*(Order(row, [row[vehicle].text]) for row in rows), *orders]
    single = set(map(loosely, _single_cars(orders, earlier, vehicle)))
    today = {loosely(each.row[vehicle].text) for each in orders}
    shared = {row[vehicle].text for row in carried if loosely(row[vehicle].text) in today}
    if once := sorted(each for each in shared if loosely(each) in single):
        notify(f"Carried over and in today's export too, so counted once: {listed(once)}.")
    if added := sorted(shared.difference(once)):
        notify(f"These rows state quantities, so the cars carried over add to: {listed(added)}.")
    carried = [row for row in carried if loosely(row[vehicle].text) not in single]
    sized = [*((each.row, len(each.vehicles)) for each in orders), *((row, 1) for row in carried)]
    alike, sizes = dict[tuple[str, ...], Row](), Counter[tuple[str, ...]]()
    for row, size in sized:
        alike.setdefault(key := _likeness(row, plant, table), row)
        sizes[key] += size
    names = _names(list(alike.values()), plant, table)
    return [
        Order(alike[key], numbered([n] * sizes[key])) for key, n in zip(alike, names, strict=True)
    ]


def _likeness(row: Row, plant: Plant, table: Table) -> tuple[str, ...]:
    """Returns a row's identifier, and its cells in the plant file's columns."""
    columns = sorted(set(map(table.column, plant.order_columns())))
    cells = (word_of(as_written(row[at])) if at in row else "" for at in columns)
    return row[table.column(plant.columns.vehicle)].text, *cells


def _names(rows: list[Row], plant: Plant, table: Table) -> list[str]:
    """Rows with quantities may share an identifier, such as a model, if their cars differ."""
    vehicle = table.column(plant.columns.vehicle)
    if not plant.columns.quantity:
        require_identifiers([row[vehicle] for row in rows])
        return [row[vehicle].text for row in rows]
    require_identifiers(list({row[vehicle].text: row[vehicle] for row in rows}.values()))
    seen, names, times = dict[tuple[object, ...], Row](), [], Counter[str]()
    for row in rows:
        text = row[vehicle].text
        if (earlier := seen.setdefault(_likeness(row, plant, table), row)) is not row:
            raise row[vehicle].error(
                f"the vehicle {quoted(text)} is also in {earlier[vehicle].place}, and the plant "
                "file's columns do not tell the two rows apart. Add their quantities up in one row."
            )
        times[text] += 1
        names.append(text if times[text] == 1 else f"{text} ({times[text]})")
    return names


def quantity(row: Row, table: Table, heading: str | None) -> int:
    """The cars that a row stands for."""
    if heading is None:
        return 1
    table.require_entry(row, [heading])
    return at_most(limits.CARS, row[table.column(heading)])


def _of_day(rows: list[Row], table: Table, heading: str, day: str | None) -> list[Row]:
    """A date is one day however it is spelt, and at whatever time."""
    column, by_day = table.column(heading), dict[tuple[object, ...], list[Row]]()
    for row in rows:
        table.require_entry(row, [heading])
        by_day.setdefault(_day_key(as_written(row[column])), []).append(row)
    days = listed(as_written(each[0][column]) for each in by_day.values())
    if day is None and len(by_day) > 1:
        raise InputError(
            f"the column {quoted(heading)} holds {len(by_day)} days: {days}. Pick one with --day."
        )
    if day is None:
        return rows
    if (wanted := _day_key(day)) in by_day:
        return by_day[wanted]
    # With slashes, on either side, the day or the month may come first.
    fitting = [key for key in by_day if not set(key).isdisjoint(wanted)]
    if len(fitting) != 1:
        cause = f"could be {len(fitting)} of them" if fitting else "is none of them"
        raise InputError(
            f"the column {quoted(heading)} holds the days {days}, and --day {quoted(day)} {cause}. "
            "Write it as the export does."
        )
    return by_day[fitting[0]]


def _note_several_days(rows: list[Row], plant: Plant, table: Table, notify: Notify) -> None:
    """A column that the plant file names, such as a due date, is meant to differ."""
    for column in sorted(table.header.keys() - set(map(table.column, plant.named_columns()))):
        days = _days_in(rows, column)
        if len(days) > 1:
            heading = table.header[column].text
            notify(
                f"The column {quoted(heading)} holds {len(days)} dates, {listed(days)}, and all "
                f"their cars count as one day. To pick one, write day = {quoted(heading)} under "
                "[columns], and add --day."
            )


def _days_in(rows: list[Row], column: int) -> list[str]:
    """Returns the column's dates, if each row has one and they are few."""
    days: dict[tuple[object, ...], str] = {}
    for text in dict.fromkeys(as_written(row[column]) if column in row else "" for row in rows):
        key = _day_key(text)
        days.setdefault(key, text)
        if not isinstance(key[0], date) or len(days) > min(_MOST_DAYS, len(rows) // 2):
            return []
    return list(days.values())


def _day_key(text: str) -> tuple[object, ...]:
    return tuple(meanings_without_time(word_of(text))) or (word_of(text),)


def not_yet_built(
    orders: list[Order], earlier: Earlier, plant: Plant, table: Table, notify: Notify
) -> list[Order]:
    """A spreadsheet may have dropped an identifier's leading zeros, on either side."""
    vehicle, built = table.column(plant.columns.vehicle), earlier.built
    today = {order.row[vehicle].text for order in orders}
    exact = {row[vehicle].text for row in built if vehicle in row}
    loose = set(map(loosely, exact - today))
    gone = {car for car in today if car in exact or loosely(car) in loose}
    if plant.columns.quantity:
        if stay := gone - _single_cars(orders, earlier, vehicle):
            notify(
                f"Built cars have the identifiers {listed(sorted(stay))} too. These rows state "
                "quantities, so all their cars count as still to be built."
            )
        gone -= stay
    else:
        gone |= today.intersection(r[vehicle].text for r in earlier.before.cars if vehicle in r)
    if gone == today and not earlier.carried:
        raise InputError("all of its cars are built already. Give --after the day before.")
    if gone:
        notify(f"Left out {counted(len(gone), 'car')} as built already: {listed(sorted(gone))}.")
    return [order for order in orders if order.row[vehicle].text not in gone]


def _single_cars(orders: list[Order], earlier: Earlier, vehicle: int) -> set[str]:
    """Returns today's identifiers that name one of the earlier line's cars.

    With quantities, an identifier may name a type of car that is built every day. So it is taken
    for one and the same car only if it stands for one car there and here, and they are alike.
    """
    named = [row for row in (*earlier.built, *earlier.carried) if vehicle in row]
    rows = {loosely(row[vehicle].text): row for row in named}
    times = Counter(loosely(row[vehicle].text) for row in named)

    def is_earlier(order: Order) -> bool:
        if order.vehicles[1:] or times[key := loosely(order.row[vehicle].text)] != 1:
            return False
        cells = ((cell, order.row.get(at)) for at, cell in rows[key].items() if at != vehicle)
        return all(own and is_same(cell, as_written(own)) for cell, own in cells)

    others = {each.row[vehicle].text for each in orders if not is_earlier(each)}
    return {each.row[vehicle].text for each in orders} - others
