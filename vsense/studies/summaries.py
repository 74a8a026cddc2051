"""The cube's variables that are text, describe a measured file, or sum up several cases."""

from vsense.case.variables import Variable

PER_CASE = ()
PER_TARGET = ("target",)
PER_CHANNEL = ("operating_channel",)
PER_INDEX = ("index_score", "target", "sampled_key", "index_bound")

TEXTS = {
    "status": Variable(PER_CASE, "Status", "", "`ok`, or why the case cannot work; its scores are then NaN."),
    "warnings": Variable(PER_CASE, "Warnings", "", "Faults found and reasons for doubt, one a line; empty if none."),
    "warning_codes": Variable(PER_CASE, "Warning codes", "", "The code of each warning, with spaces between."),
    "layout": Variable(PER_CASE, "Layout", "", "The sensors that a placement chose, as JSON."),
    "operating_state": Variable(PER_CASE, "Operating state", "", "What the turbine was doing in this record."),
    "record_name": Variable(PER_CASE, "File", "", "In a farm, the name of the file that has this number."),
    "computed_by": Variable(PER_CASE, "Computed by", "", "The version of vsense and the hash of its code."),
    "left_out_because": Variable(PER_CASE, "Left out because", "", "Why a file is in no total; empty if it is."),
}
RECORDS = {
    "record_start": Variable(PER_CASE, "Start", "", "The date and time of the record's first sample, in UTC."),
    "record_duration": Variable(PER_CASE, "Duration", "s", "The length of the part that is scored."),
    "operating_mean": Variable(
        PER_CHANNEL, "Mean", "", "The mean of each of `record.conditions`, in the SI unit `operating_unit`."
    ),
    "operating_std": Variable(PER_CHANNEL, "Standard deviation", "", "The standard deviation of each condition."),
    "operating_min": Variable(PER_CHANNEL, "Least", "", "The least value of each condition."),
    "operating_max": Variable(PER_CHANNEL, "Largest", "", "The largest value of each condition."),
}
CAMPAIGN = {
    "hours_covered": Variable(
        PER_CASE, "Time covered", "h", "The scored time in the files that count; an overlap once."
    ),
    "campaign_del": Variable(
        PER_TARGET, "Damage-equivalent load", "{}", "Over all files, with the residual carried on where they are dated."
    ),
    "campaign_reference_del": Variable(
        PER_TARGET, "Reference's damage-equivalent load", "{}", "The held-out channel's load over the same files."
    ),
    "campaign_del_error": Variable(
        PER_TARGET, "Error of the damage-equivalent load", "1", "`campaign_del` over the reference's, minus one."
    ),
    "campaign_damage": Variable(PER_TARGET, "Damage", "1", "Miner's sum over the same cycles."),
    "campaign_gap_share": Variable(
        PER_TARGET,
        "Share from cycles across gaps",
        "1",
        "The part of that damage, or without an S-N curve of the sum of range^m, from cycles that span gaps.",
    ),
    "lifetime_del": Variable(
        ("target", "del_exponent"),
        "Lifetime damage-equivalent load",
        "{}",
        "The bins' cycles, weighted as `lifetime` says, for each of its `exponents`.",
    ),
    "campaign_cycles": Variable(("target", "range_bin"), "Cycles", "1", "How many cycles each bin of ranges holds."),
    "campaign_range": Variable(("target", "range_bin"), "Range", "{}", "The largest range of each of those bins."),
    "campaign_excerpt": Variable(
        ("excerpt_part", "excerpt_sample"),
        "Excerpt",
        "",
        "Time, estimate, standard deviation and reference about the largest swing in the file with the most fatigue.",
    ),
}
EXCERPT_TEXTS = {
    "campaign_excerpt_file": Variable(PER_CASE, "File", "", "The file that the excerpt is from."),
    "campaign_excerpt_target": Variable(PER_CASE, "Target", "", "The target that the excerpt shows."),
}
LIFE_TEXTS = {
    "no_life_because": Variable(PER_CASE, "No life because", "", "Why no life is stated; empty if one is."),
    "campaign_fatigue": Variable(PER_CASE, "Fatigue settings", "", "The `fatigue` that the life rests on, as JSON."),
}
LIFE = {
    "annual_damage": Variable(PER_TARGET, "Damage per year", "1/a", "The bins' damage, weighted as `lifetime` says."),
    "fatigue_life": Variable(PER_TARGET, "Fatigue life", "a", "Years from new until the factored damage reaches 1."),
    "fatigue_life_low": Variable(PER_TARGET, "Shortest life", "a", "The lower end of the life's 95 % interval."),
    "fatigue_life_high": Variable(PER_TARGET, "Longest life", "a", "The upper end of the life's 95 % interval."),
    "remaining_life": Variable(PER_TARGET, "Remaining life", "a", "The life less `lifetime.age`."),
    "unobserved_share": Variable(PER_CASE, "Unobserved share", "1", "The share of the life in bins without a file."),
    "unbinned_files": Variable(PER_CASE, "Files in no bin", "1", "Files that count but lie in no bin of the life."),
    "unbinned_share": Variable(PER_TARGET, "Share in no bin", "1", "Their part of the files' own damage."),
    "annual_gap_share": Variable(
        PER_TARGET, "Share from cycles across gaps", "1", "The part of a year's damage from cycles that span gaps."
    ),
    "life_bin_share": Variable(
        ("life_bin",),
        "Share of the life",
        "1",
        "The weight of each bin. `life_bin_low`, `life_bin_high` and `life_bin_state` define the bins.",
    ),
    "life_bin_files": Variable(("life_bin",), "Files", "1", "How many files each bin holds."),
    "life_bin_hours": Variable(("life_bin",), "Time covered", "h", "The time in each bin's files."),
    "life_bin_samples": Variable(
        ("life_bin",), "Independent samples", "1", "How many samples of the weather each bin's files are worth."
    ),
    "life_bin_damage": Variable(
        ("target", "life_bin"), "Damage per year", "1/a", "Each bin's part of a year's damage."
    ),
}
SECTIONS = {
    "worst_heading": Variable(
        PER_TARGET,
        "Worst heading",
        "deg",
        "For a target `around` a section, where that section's damage, or else its equivalent load, is largest.",
    ),
    "campaign_worst_heading": Variable(PER_TARGET, "Worst heading", "deg", "A section's worst heading over all files."),
}
SENSITIVITY = {
    "sobol_first": Variable(PER_INDEX, "First-order index", "1", "The share of a score's variance due to a key alone."),
    "sobol_total": Variable(PER_INDEX, "Total index", "1", "The share due to a key, alone or together with others."),
    "morris_mean": Variable(PER_INDEX, "Mean size of the effect", "", "Morris's mu*, in the score's unit."),
    "morris_std": Variable(PER_INDEX, "Scatter of the effect", "", "Morris's sigma, in the score's unit."),
}

SUMMARIES = TEXTS | RECORDS | CAMPAIGN | EXCERPT_TEXTS | LIFE | LIFE_TEXTS | SECTIONS | SENSITIVITY
SUMMARY_NAMES = {*SUMMARIES, *(dim for variable in SUMMARIES.values() for dim in variable.dims)}
"""An axis cannot have one of these names."""
