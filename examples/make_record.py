"""Write the example record: python examples/make_record.py > examples/gps2utc.clk

It is invented: 90 days of a caesium clock like that of 1983, read with 10 ns of noise.
"""

import random

FIRST_MJD = 61_041  # 2026-01-01
gauss = random.Random(1983).gauss
gps_minus_utc_ns, rate_ns_per_day = 40.0, 3.0

print("# UTC(GPST) UTC(USNO)")
print("# Simulated, not measured. Each row is an MJD, then UTC - GPS in seconds.")
for day in range(90):
    print(f"{FIRST_MJD + day}.0 {-(gps_minus_utc_ns + gauss(0, 10)) * 1e-9:.10f}")
    gps_minus_utc_ns += rate_ns_per_day + gauss(0, 4)
    rate_ns_per_day += gauss(0, 0.5)
