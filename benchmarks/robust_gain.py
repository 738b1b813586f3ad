"""What a robust layout gains on fresh plans over one built for the reference plan alone."""

import rcsp
from validation.catalogue import PANEL

SECONDS, FRESH_PLANS = 2, 200


def main() -> None:
    """Print a Markdown table. Both layouts meet the same fresh plans."""
    print(
        "| instance | reference plan: plain | robust | fresh mean: plain | robust "
        "| fresh worst: plain | robust |"
    )
    print("| --- |" + " --: |" * 6)
    totals = [0.0] * 6
    for name in PANEL:
        instance = rcsp.benchmark(name)
        alone = instance.replace(plans=instance.plans[:1])
        layouts = [
            {"reference": rcsp.solve(each, time_limit=SECONDS).sequences["reference"]}
            for each in (alone, instance)
        ]
        fresh = [rcsp.robustness(alone, each, fresh_plans=FRESH_PLANS).fresh for each in layouts]
        row = [rcsp.check(alone, each).objective for each in layouts]
        row += [each.mean for each in fresh] + [each.worst for each in fresh]
        totals = [total + value for total, value in zip(totals, row, strict=True)]
        print(
            f"| {name} | " + " | ".join(f"{round(value, 1):g}" for value in row) + " |", flush=True
        )
    print("| sum | " + " | ".join(f"{round(value, 1):g}" for value in totals) + " |")


if __name__ == "__main__":
    main()
