"""How often any quality check fires on clean simulated experiments, for the designs of intervals.py."""

from collections import Counter

from intervals import ROWS, experiment

from celltrack_aoup.quality import check_quality

print("| Design | Any alarm, of 100 | Which |\n|---|---|---|")
for index, row in enumerate(ROWS):
    found = [check_quality(experiment(row, 1000 * index + seed)[0]) for seed in range(100)]
    codes = Counter(notice.code for notices in found for notice in notices)
    print(
        f"| {row} | {sum(map(bool, found))} | {', '.join(f'{code} {n}' for code, n in codes.items())} |",
        flush=True,
    )
