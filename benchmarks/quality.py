"""How often any quality check fires on clean simulated experiments, for the designs of intervals.py."""

from collections import Counter

from designs import OF_THE_MODEL

from celltrack_aoup.quality import check_quality

print("| Design | Any alarm, of 100 | Which |\n|---|---|---|")
for index, (row, design) in enumerate(OF_THE_MODEL.items()):
    found = [check_quality(design.simulate(1000 * index + seed)) for seed in range(100)]
    codes = Counter(notice.code for notices in found for notice in notices)
    print(
        f"| {row} | {sum(map(bool, found))} | {', '.join(f'{code} {n}' for code, n in codes.items())} |",
        flush=True,
    )
