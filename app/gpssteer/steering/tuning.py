"""The tuned constants of the estimator, the gate, the bound and the detector.

Each section says what its constants were chosen on. To tune one again, change it, run what the section names
before and after, and raise `ESTIMATOR_VERSION`. What an operator may set is in `policy.py` instead.
"""

# --- The clock model and the filter bank ---
# Chosen for the least error of prediction, on the simulated clocks (`scripts/bench accuracy`) and on the
# BIPM's record (`gpssteer backtest`).

# Wander is a damped oscillator. A period of 5 to 14 days costs the backtest up to 0.03, and one of 4, 0.09.
WANDER_PERIOD_DAYS = 7
WANDER_FADES_IN_DAYS = 4
# Before any report, the clock is taken for the paper's caesium, at an unknown rate.
FIRST_NOISE_NS2 = 100.0
FIRST_A1_SIGMA_NS_PER_DAY = 15.0
FIRST_RATE_SIGMA_NS_PER_DAY = 300.0
FIRST_DRIFT_SIGMA_NS_PER_DAY2 = 0.3
# The share of the weight that is dealt out again at each report. More follows a changed clock sooner.
SWITCH_CHANCE = 1e-3
# A small jump of rate comes about once in a year of daily reports, and its size is known ten reports later.
JUMP_CHANCE = 3e-3
JUMP_SETTLING_CHANCE = 0.1
JUMP_VARIANCE_PER_WHITE = 3.0  # (ns/day)² for each ns²/day: a larger jump stands out by itself
# Noise is learnt over this many reports, and no innovation teaches more than one of 4σ.
NOISE_MEMORY_REPORTS = 40
LARGEST_LESSON_SIGMAS2 = 16.0
STUDENT_DEGREES = 12.0  # of the t distribution that weighs the filters; fewer forgive an outlier more

# --- The link filter, for reports that come more often than daily ---
# Chosen on hourly reports with a daily wave and a glitch (tests/service/estimation/test_faulty_reports.py and
# test_beginnings.py).

LINK_FIRST_NOISE_NS2 = 25.0
LINK_NOISE_MEMORY_REPORTS = 100
LINK_WAVE_OVER_NOISE = 4.0  # the variance of the wave that is expected before any is seen
LINK_WAVE_MEMORY_DAYS = 60.0
LINK_KEPT_DAYS = 10.0  # with no second report in any of so many days, the wave is forgotten
# Until some days have pinned the wave down it can bend to fit a glitch, so a glitch restarts the filter.
LINK_YOUNG_DAYS = 3.0
LINK_GLITCH_SIGMAS = 6.0
# But a line that some reports have drawn outvotes a short burst: two reports, or half an hour of them.
LINK_OUTVOTING_REPORTS = 5
LINK_BURST_REPORTS = 2
LINK_BURST_DAYS = 1 / 48

# --- The gate ---
# Chosen for the fewest misled days in `scripts/bench campaign`, with no report of the BIPM's quarantined.

# The first reports say little of the noise, so the gate starts this much wider (1σ) and closes fast.
EARLY_WIDENING_NS = 150.0
EARLY_REPORTS = 8  # after this many, none of the first can be outvoted
REPORTS_THAT_OUTVOTE = 3
# A step needs time as well as a count: a receiver's bad hour can give any number of reports.
REPORTS_IN_A_STEP = 3
DAYS_IN_A_STEP = 0.98  # a day, less what the hour of a report may slip
CLOSE_FIT_SIGMAS = 3.0  # an explanation must fit better than the gate asks, or it could explain anything
CONTINUED_FIT_SIGMAS = 4.0  # for a report that continues an explanation, or follows an announced step
LARGE_STEP_SHARE = 0.02  # the reports of a large step agree if they differ by less than this share of it
MISREAD_SHARE = 0.05  # a corrected report fits if it is within this share of the prediction
# After a gap the gate is wide enough to let a mirror image in, so one is looked for from fewer σ.
GAP_DAYS = 2.5
AFTER_A_GAP_SIGMAS = 3.5
# An innovation inside the gate still casts doubt past this many σ, or past fewer while little is known.
LARGE_MISS_SIGMAS = 3.0
UNPROVEN_SIGMAS = 2.0
UNCHECKED_RATE_NS_PER_DAY = 100.0  # the least doubt of a rate that only two offsets support

# --- Backup sources and known steps ---
# Chosen on the scenarios of tests/service/estimation/test_backups.py and test_known_steps.py.

COMPARED_WITHIN_DAYS = 0.5
# A backup stands in once its betters have missed this many reports, or after this long if that is sooner.
STAND_IN_AFTER_INTERVALS = 3
STAND_IN_AFTER_DAYS = 1.0
BIAS_MEMORY_DAYS = 45.0
BIAS_LONGEST_LESSON_DAYS = 5.0  # a comparison after a longer gap counts for no more
COMPARISONS_THAT_SETTLE = 3  # fewer may themselves be the fault
MISSES_THAT_DISAGREE = 2
LARGEST_GUESSED_SIGMA_NS = 10.0  # of a report that claims none, in a first comparison
# A source's step with no size is sized up to this often: enough for one wild report among the first two.
STEP_SIZING_TRIES = 3
LOOSE_SIZE_NS = 25.0  # a size taken from a prediction with a larger σ stays in doubt

# --- The detector of steering that is not seen ---
# Chosen with `scripts/bench unseen`: the soonest alarm on the simulated clocks that leaves no certain finding
# on a faultless run, after a jump of rate, or on a real maser. Each ratio is a natural log of likelihoods.

SUSPECT_RATIO = 2.0  # from here the detector learns no more noise, which would hide the fault
PROVEN_RATIO = 11.0  # over "entered as acknowledged"; each 1 less gives about e times the false findings
OVER_BANK_RATIO = 2.0  # else the clock has only become noisier
OVER_RIVAL_RATIO = 0.5  # over a step of the clock's own, which draws steering too
RIVAL_STEP_SIGMAS = 100.0, 50.0, 2.0  # the usual sizes of such a step: ns, ns/day, ns/day²
RIVAL_REACH_DAYS = 10  # a step longer before the fault is another matter
# The random walk of drift that fits the Very Large Array's maser: 0.5 ns/day² in 25 days.
WANDERING_DRIFT_NS2_PER_DAY5 = 0.01
CERTAIN_RATIO = 7.0  # on a clock with that drift; the real masers reach 3.5
CERTAIN_OVER_RIVAL_RATIO = 5.0  # one reversed entry is just a step of rate, so it takes several
REFUTED_RATIO = -3.0  # on a clock with that drift
FAULT_OVER_RATIO = 3.0  # the fault has stopped when its ratio has fallen this far from its peak
LOST_TO_BANK_RATIO = -12.0  # the clock has changed, so the detector starts again from the bank
BANK_LARGEST_SURPRISE_SIGMAS2 = 9.0  # the bank is a mixture, with longer tails than its one Gaussian
NOISE_PACE = 0.1  # the share of the way to the bank's noise, each report
PROOFS_THAT_STAND = 3  # reports; with fewer, a rival that overtakes a finding takes it back
UNSHOWN_DAYS = 7.0  # of steering that does not show it, after which a finding lapses
DANGER_DAYS = 20.0  # a doubtful finding holds if the rate would pass the tolerance in the default law's time
ENTRY_LAG_DAYS = 2.0  # entries go on for this long after the epoch of the report that stops them
ONSETS_KEPT, NEWEST_ONSETS_KEPT = 32, 12  # more cost time, and date an old fault more closely

# The bank starts from a caesium, and takes months to learn a rubidium's ageing. Without these, 1 simulated
# rubidium in 25 was held falsely. Walks are in ns²/day³.
RUBIDIUM_LEAST_STEP_NS_PER_DAY = 40.0  # under its least step of 86.4, and far over the paper's limit
RUBIDIUM_WALK = 1400.0  # twice the simulated one's; it fades as the noise is learnt
CAESIUM_LARGEST_WALK = 64.0  # the bank starts from 16; the paper's caesium has 2, and a rubidium 680
AGEING_PER_WALK = 0.02  # 1/day², of the walk beyond that; a quarter of it does nearly as well

# --- The bound ---
# Chosen with `scripts/bench integrity`: the least multiples that leave no day misled, and cover 99% of the
# days of the real records.

BOUND_SIGMAS = 3.3  # of the estimate itself: one day in a thousand, were its errors Gaussian
# Real records have longer tails. The multiple rises with each innovation beyond it, until this share are.
TAIL_SHARE = 0.002
TAIL_PACE_SIGMAS = 0.4
TAIL_MOST_SIGMAS = 6.0
# Of a solution, beyond its distance from the estimate. The σ without the ledger already allows for much.
SEPARATED_SIGMAS = 3.0
SEPARATED_SIGMAS_WITHOUT_LEDGER = 2.0
SOLUTION_LEAST_REPORTS = 4
SOLUTION_LEAST_INTERVAL_DAYS = 0.75
SOLUTION_SILENT_AFTER_DAYS = 3.0  # behind the newest report; what one source alone says cannot be checked
STEP_IN_THE_BOUND_DAYS = 7.0  # by then the solutions have taken in any step too small to show
# Without the ledger, steering is random-walk frequency noise, in ns²/day³.
STEERING_WALK_PER_WHITE = 0.25  # the least that is assumed: on a caesium, half of the paper's limit each day
STEERING_LARGEST_WALK = 75.0  # the paper's limit, squared: a mistyped entry teaches no more
STEERING_WALK_SHARE = 0.5  # of what the entries would be if they were random: a law's soon cancel
STEERING_MEMORY_REPORTS = 5
REPORTS_THAT_SHOW_AN_ENTRY = 2  # a report is a day old, so the first after an entry knows nothing of it

# --- Setting an input aside ---
# Chosen on the same runs, for the earliest alarm that the faultless runs and the real records never raise.

# A value repeats if it is within this share of the usual change, which is also about the chance of that.
REPEAT_SHARE_OF_NOISE = 0.04
STUCK_CHANCE = 1e-6  # of so long a run of repeats from a live feed
REPEAT_LARGEST_CHANCE = 0.3  # in a coarser record, no run proves anything
CHANGES_THAT_SHOW_LIFE = 6
LEAST_NOISE_THAT_SHOWS_LIFE = 0.01  # ns or ns/day: less is the rounding of a computed series
# The cumulative sums of a1 against the offsets, in σ.
PARITY_LEAST_DAYS = 0.98  # over a whole day, a link's wave cancels
PARITY_LEAST_SIGMA_NS_PER_DAY = 3.0  # a smaller bias leaves `damped` within 60 ns
PARITY_MOST_SIGMAS = 6.0  # so that two wild values set a1 aside, and one does not
PARITY_SLACK_SIGMAS = 0.5
PARITY_SCATTER_SIGMAS = 2.0
PARITY_ALARM = 7.5
PARITY_AGREES = 2.0
# A bias's own past is the mean of its first days. Then it moves this slowly, by at most 2σ of a comparison.
USUAL_BIAS_SETTLES_IN_DAYS = 20.0
USUAL_BIAS_MEMORY_DAYS = 730.0
USUAL_BIAS_LESSON_SIGMAS = 2.0
LEAST_DISAGREEMENT_NS = 10.0  # whatever the gate's floor: two links' daily waves differ by less
AGREEMENTS_THAT_MEND = 3
AGREEING_SHARE = 1 / 3  # a third source sides with whichever it is within this share of their distance from
JUMP_LONGEST_GAP_DAYS = 6.0
JUMP_EXPLAINS_DAYS = 3.0  # from the day that two sources part
A1_EXPLAINS_DAYS = 14.0  # before that day
