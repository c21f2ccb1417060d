"""Write a clock's example: python examples/make_clock_records.py rubidium > examples/rubidium.clk

Each is invented: 30 days of GPS time minus a clock that nobody has steered, as TEMPO2 has it.
"""

import random
import sys

LAST_MJD = 61_128  # 2026-03-29
# The name; the offset and rate at the start; their random walks in a day; and its drift. In ns and days.
CLOCKS = {
    "observatory": ("UTC(OBS)", 20.0, 1.5, 0.1, 0.03, 0.02),  # a maser
    "rubidium": ("UTC(RB)", 0.0, 400.0, 9.5, 26.0, 28.8),
}
name, offset_ns, rate_ns_per_day, white, walk, drift = CLOCKS[sys.argv[1]]
gauss = random.Random(16).gauss

print(f"# {name} UTC(GPS)\n# Simulated, not measured.")
for mjd in range(LAST_MJD - 29, LAST_MJD + 1):
    print(f"{mjd} {-(offset_ns + gauss(0, 2)) * 1e-9:.10f}")
    offset_ns += rate_ns_per_day + gauss(0, white)
    rate_ns_per_day += drift + gauss(0, walk)
