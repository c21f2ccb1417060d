"""The tuned constants of the estimator, the gate, the bound and the steering detector.

Each section names the runs on which its constants were chosen. To change one, compare those runs before and
after, and raise `ESTIMATOR_VERSION` in `service/startup.py`. An operator's settings are in `policy.py`. The
bank's table of noise blends, and a few fixed factors, stay beside their formulas in `estimator/` and `gate/`.
"""

# --- The clock model and the filter bank ---
# Chosen for the least error of prediction, on the simulated clocks (`scripts/bench accuracy`) and on the
# BIPM's record (`gpssteer backtest`).

# Wander is a damped oscillator. Periods of 5 to 14 days add up to 0.03 to the backtest's ratio; 4 adds 0.09.
WANDER_PERIOD_DAYS = 7
WANDER_FADES_IN_DAYS = 4
# Before any report, the clock is assumed to be the paper's caesium, at an unknown rate.
FIRST_NOISE_NS2 = 100.0
FIRST_A1_SIGMA_NS_PER_DAY = 15.0
FIRST_RATE_SIGMA_NS_PER_DAY = 300.0
FIRST_DRIFT_SIGMA_NS_PER_DAY2 = 0.3
# The share of the weight that is redistributed at each report. A larger one follows a changed clock sooner.
SWITCH_CHANCE = 1e-3
# A small jump of rate comes about once in a year of daily reports, and its size is known ten reports later.
JUMP_CHANCE = 3e-3
JUMP_SETTLING_CHANCE = 0.1
JUMP_VARIANCE_PER_WHITE = 3.0  # (ns/day)² for each ns²/day: a larger jump stands out by itself
# Noise is learnt over this many reports, and an innovation beyond 4σ counts as one of 4σ.
NOISE_MEMORY_REPORTS = 40
NOISE_CLIP_SIGMAS2 = 16.0
STUDENT_DEGREES = 12.0  # of freedom, in the t distribution that weighs the filters; fewer tolerate outliers

# --- The link filter, for reports that come more often than daily ---
# Chosen on hourly reports with a daily wave and a glitch (tests/service/estimation/test_faulty_reports.py and
# test_beginnings.py).

LINK_FIRST_NOISE_NS2 = 25.0
LINK_NOISE_MEMORY_REPORTS = 100
LINK_WAVE_OVER_NOISE = 4.0  # the daily wave's prior variance, as a multiple of the reports' noise
LINK_WAVE_MEMORY_DAYS = 60.0
LINK_KEPT_DAYS = 10.0  # the wave is forgotten after this long with at most one report a day
# For its first days the wave could be fitted to a glitch, so a glitch restarts the filter.
LINK_YOUNG_DAYS = 3.0
LINK_GLITCH_SIGMAS = 6.0
# But after this many good reports, a short burst is skipped instead: two reports, or half an hour of them.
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
DAYS_IN_A_STEP = 0.98  # a day, less some variation in the time of a daily report
CLOSE_FIT_SIGMAS = 3.0  # an explanation must fit better than the gate asks, or it could explain anything
CONTINUED_FIT_SIGMAS = 4.0  # for a report that continues an explanation, or follows an announced step
LARGE_STEP_SHARE = 0.02  # the reports of a large step agree if they differ by less than this share of it
MISREAD_SHARE = 0.05  # a corrected report fits if it is within this share of the prediction
# After a gap the gate is wide enough to admit a report of the wrong sign, so that is tested from fewer σ.
GAP_DAYS = 2.5
AFTER_A_GAP_SIGMAS = 3.5
# An innovation inside the gate still casts doubt past this many σ, or past fewer while little is known.
LARGE_MISS_SIGMAS = 3.0
UNPROVEN_SIGMAS = 2.0
UNCHECKED_RATE_NS_PER_DAY = 100.0  # the least doubt of a rate that only two offsets support

# --- Backup sources and known steps ---
# Chosen on the scenarios in tests/service/: estimation/test_backups.py and reports/test_known_steps.py.

COMPARED_WITHIN_DAYS = 0.5
# A backup stands in once the better sources have missed this many reports, or after this long if sooner.
STAND_IN_AFTER_INTERVALS = 3
STAND_IN_AFTER_DAYS = 1.0
BIAS_MEMORY_DAYS = 45.0
BIAS_LONGEST_GAP_DAYS = 5.0  # a comparison after a longer gap counts for no more
COMPARISONS_THAT_SETTLE = 3  # a bias from fewer comparisons may itself be wrong
COMPARISONS_TO_DISAGREE = 2  # in a row, outside the gate
LARGEST_GUESSED_SIGMA_NS = 10.0  # for a report that gives no σ, in a first comparison
# A source's step with no size is measured up to this often: enough for one outlier in the first two reports.
STEP_SIZING_TRIES = 3
LOOSE_SIZE_NS = 25.0  # a size taken from a prediction with a larger σ stays in doubt
WRONG_SIZE_NS = 2 * LOOSE_SIZE_NS  # so does a given size, if the reports after it are out by more than this
LEAP_COUNT_LAG_DAYS = 2  # a better source's count of leap seconds overrules one that is up to this much newer

# --- The detector of steering that is not seen ---
# Chosen with `scripts/bench unseen`: the soonest alarm on the simulated clocks that leaves no certain finding
# on a faultless run, after a jump of rate, or on a real maser. Each ratio is a natural log of likelihoods.

SUSPECT_RATIO = 2.0  # from here the detector learns no more noise, which would hide the fault
PROVEN_RATIO = 11.0  # over "entered as acknowledged"; each 1 less gives about e times the false findings
OVER_BANK_RATIO = 2.0  # over the filter bank; with less, the clock has only become noisier
OVER_RIVAL_RATIO = 0.5  # over a step of the clock's own, which also causes steering
RIVAL_STEP_SIGMAS = 100.0, 50.0, 2.0  # the usual sizes of such a step: ns, ns/day, ns/day²
RIVAL_REACH_DAYS = 10  # a step earlier than this before the fault is no rival to it
# The random walk of drift that fits the Very Large Array's maser: 0.5 ns/day² in 25 days.
WANDERING_DRIFT_NS2_PER_DAY5 = 0.01
CERTAIN_RATIO = 7.0  # on a clock with that drift; the real masers reach 3.5
CERTAIN_OVER_RIVAL_RATIO = 5.0  # one reversed entry is just a step of rate, so it takes several
REFUTED_RATIO = -3.0  # on a clock with that drift
FAULT_OVER_RATIO = 3.0  # the fault has stopped when its ratio has fallen this far from its peak
LOST_TO_BANK_RATIO = -12.0  # the clock has changed, so the detector starts again from the bank
BANK_LARGEST_SURPRISE_SIGMAS2 = 9.0  # the bank is a mixture, with longer tails than its one Gaussian
NOISE_PACE = 0.1  # each report moves the detector's noise this share of the way to the bank's
EARLY_NOISE_PACE = 3  # after n days, that share is at least this / (n + 2)
CONFIRMATIONS_TO_KEEP = 3  # a finding that fewer reports confirm is withdrawn if a rival overtakes it
UNSHOWN_DAYS = 7.0  # a finding lapses after this many days of steering that do not show the fault
UNSEEN_DOUBT_DAYS = 2  # a finding puts the rate in doubt by this many days of its faulty entries
# A finding that is not certain holds the steering if the offset would pass the tolerance within this time.
DANGER_DAYS = 20.0  # the default law's response time
ENTRY_LAG_DAYS = 2.0  # entries go on for this long after the epoch of the report that stops them
ONSETS_KEPT, NEWEST_ONSETS_KEPT = 32, 12  # more cost time, and date an old fault more closely

# The bank starts from a caesium, and takes months to learn a rubidium's ageing. Without these, 1 simulated
# rubidium in 25 had its steering held falsely. A walk is random-walk frequency noise, in ns²/day³.
RUBIDIUM_LEAST_STEP_NS_PER_DAY = 40.0  # under a rubidium's least step of 86.4, and far over the paper's limit
RUBIDIUM_WALK = 1400.0  # twice the simulated one's; it fades as the noise is learnt
CAESIUM_LARGEST_WALK = 64.0  # the bank starts from 16; the paper's caesium has 2, and a rubidium 680
AGEING_PER_WALK = 0.02  # 1/day²: drift noise per unit of walk beyond that; a quarter does nearly as well

# --- The bound ---
# Chosen with `scripts/bench integrity`: the least multiples that leave no day misled, and cover 99% of the
# days of the real records.

BOUND_SIGMAS = 3.3  # the estimate's own multiple of σ: Gaussian errors exceed it one day in a thousand
# Real records have longer tails. The multiple rises with each innovation beyond it, until only this share is.
TAIL_SHARE = 0.002
TAIL_PACE_SIGMAS = 0.4
TAIL_MOST_SIGMAS = 6.0
# This many of a solution's σ are added to its separation. Without the ledger, the σ is already generous.
SEPARATED_SIGMAS = 3.0
SEPARATED_SIGMAS_WITHOUT_LEDGER = 2.0
# But that solution lags hard steering, which a wrong ledger causes. So it gets more once the steering
# detector's ratio reaches this. Under `optimal` that costs under 1% of good days; 3σ always would cost 2%.
SUSPECT_LEDGER_RATIO = 4.0
SEPARATED_SIGMAS_WITHOUT_SUSPECT_LEDGER = 3.5
SOLUTION_LEAST_REPORTS = 4
SOLUTION_LEAST_INTERVAL_DAYS = 0.75
SOLUTION_SILENT_AFTER_DAYS = 3.0  # a solution this far behind the newest report is left out of the bound
STEP_IN_THE_BOUND_DAYS = 7.0  # by then the solutions have taken in any step too small to show
# Without the ledger, steering is random-walk frequency noise, in ns²/day³.
STEERING_WALK_PER_WHITE = 0.25  # the least that is assumed: on a caesium, half of the paper's limit each day
STEERING_LARGEST_WALK = 75.0  # the paper's limit, squared: a mistyped entry counts for no more
STEERING_WALK_CLIP = 4  # or for this multiple of the recent walk, if that is larger
STEERING_WALK_SHARE = 0.5  # a law's entries soon cancel, so they add only this share of what random ones do
STEERING_MEMORY_REPORTS = 5
REPORTS_THAT_SHOW_AN_ENTRY = 2  # a report is a day old, so the first after an entry knows nothing of it

# --- Setting an input aside ---
# Chosen on the same runs, for the earliest alarm that the faultless runs and the real records never raise.

# A value repeats if it is within this share of the usual change, which is also about the chance of that.
REPEAT_SHARE_OF_NOISE = 0.04
STUCK_CHANCE = 1e-6  # a feed is stuck once its run of repeats is less probable than this
REPEAT_LARGEST_CHANCE = 0.3  # in a coarser record, no run proves anything
STUCK_LEAST_CHANGES = 6  # a feed must have changed this often before it can be found stuck
CHANGE_CLIP_SIGMAS = 3  # in the usual change, no value counts for more than this many σ of an innovation
STUCK_LEAST_NOISE = 0.01  # ns or ns/day: less is the rounding of a computed series
# The cumulative sums of a1 against the offsets, in σ.
A1_LEAST_DAYS = 0.98  # over a whole day, a link's wave cancels
A1_LEAST_SIGMA_NS_PER_DAY = 3.0  # a smaller bias leaves `damped` within 60 ns
A1_MOST_SIGMAS = 6.0  # so that two wild values set a1 aside, and one does not
A1_SLACK_SIGMAS = 0.5
A1_SCATTER_SIGMAS = 2.0
A1_ALARM = 7.5  # a1 is set aside when a sum reaches this
A1_AGREES = 2.0  # and is used again when all have fallen to this
A1_CLIP_SIGMAS2 = 4  # in the learnt scatter, a difference beyond 2σ counts as one of 2σ
# Steering may move a1 from the mean rate by this share of itself over a daily interval, or all over a longer.
A1_DAILY_STEERING_SHARE = 0.5
A1_DAILY_UP_TO_DAYS = 1.5
# The usual bias is the mean of the first days. Then it moves slowly, and no comparison counts beyond 2σ.
USUAL_BIAS_SETTLES_IN_DAYS = 20.0
USUAL_BIAS_MEMORY_DAYS = 730.0
USUAL_BIAS_CLIP_SIGMAS = 2.0
LEAST_DISAGREEMENT_NS = 10.0  # whatever the gate's floor: two links' daily waves differ by less
AGREEMENTS_TO_RECOVER = 3
AGREEING_SHARE = 1 / 3  # a third source agrees with one of two if it is within this share of their difference
HANDOVER_SEPARATIONS = 3  # a source that replaces an outvoted one gets a σ of this many times its separation
JUMP_LONGEST_GAP_DAYS = 6.0  # an outlier after a longer gap is not counted as a jump
# A source is blamed for a disagreement if it jumped from this long before its start to this long after.
JUMP_LEADS_DAYS, JUMP_EXPLAINS_DAYS = 1, 3.0
A1_EXPLAINS_DAYS = 14.0  # it is also blamed if its a1 failed its check no more than this long before
