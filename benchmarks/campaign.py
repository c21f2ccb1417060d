"""Random faults of the clock, the reports and the MCS, against the truth: campaign [RUNS [LAW ...]]."""

import sys

from tests.support.campaign import DAYS, Run


def report(law, runs):
    results = {seed: Run(seed, law).play() for seed in range(1, runs + 1)}
    avoidable = {seed: it for seed, it in results.items() if it.ideal_peak_ns <= 1000 < it.peak_ns}
    misled = {seed: it for seed, it in results.items() if it.despite_two_reports}
    falsely = {seed: it for seed, it in results.items() if it.false_alarm}
    print(f"{law}: {runs} runs of {DAYS} days")
    for name, figure in {
        "runs that leave 1 µs": sum(it.peak_ns > 1000 for it in results.values()),
        "  although an ideal driver stays within it": len(avoidable),
        "  although a fair one does too": sum(it.fair_peak_ns <= 1000 for it in avoidable.values()),
        "days that promise 100 ns and miss by over 150": sum(
            len(it.broken_promises) for it in results.values()
        ),
        "  with two contrary reports in hand": sum(len(it.despite_two_reports) for it in misled.values()),
        "runs with a false steering_not_seen": len(falsely),
    }.items():
        print(f"  {name:50}{figure:5}")
    good_days = [promised for it in results.values() for promised in it.good_days]
    print(f"  {'days within 100 ns that promised it':50}{sum(good_days) / len(good_days):6.1%}")
    for seed, it in sorted((avoidable | misled | falsely).items()):
        faults = "; ".join(f"{f.kind} {f.days.start}+{len(f.days)} ({f.size:+.2f})" for f in it.faults)
        peaks = f"peak {it.peak_ns:.0f} ns, ideal {it.ideal_peak_ns:.0f}, fair {it.fair_peak_ns:.0f}"
        print(f"  seed {seed}: {peaks}, misled on {it.despite_two_reports}, false {it.false_alarm}: {faults}")


if __name__ == "__main__":
    for law in sys.argv[2:] or ("optimal", "damped"):
        report(law, int(sys.argv[1]) if sys.argv[1:] else 200)
