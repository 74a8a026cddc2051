"""The sentences that only need their values filled in.

A template takes a finding's values by name, its first subject as `subject`, and all of them as `subjects`. For a list
of names, `{subjects:sensor}` gives "the sensors 'top' and 'gauge'".
"""

FILE_CLAUSES = {
    "unit_suffix_unknown": "'{channel}' is taken to be in SI units, though it ends in {unit}; give it a `scale`",
    "unit_suffix_guessed": "'{channel}' is taken to be in {unit}, by the end of its name; "
    "record.units confirms or corrects that",
    "unit_unknown": "'{channel}' is taken to be in SI units, since '{unit}' is no known unit; "
    "record.units confirms or corrects that",
    "unit_unplaced": "the header says '{line}', but not of which columns; state their record.units",
    "unit_ambiguous": "it is not clear which of '{units}' is its unit; state record.units",
    "unit_system": "the file's units are {system}, but '{channel}' does not say what it measures; "
    "state its record.units",
    "scale_converts": "the scale of '{channel}' is taken for the conversion from {unit}, which vsense makes itself",
    "scale_after_conversion": "'{channel}' is converted from {unit} to {si} before its scale; "
    "record.units confirms that",
    "calibration_unused": "'{channel}' holds whole numbers, and the file's factor of {factor:g} has not been applied; "
    "give it as a `scale`, and state the channel's record.units",
    "starts_ignored": "the header's row '{row}' gives different starts, which are ignored",
    "start_unread": "its start, '{start}', is not one date that vsense can read, so it has none; give record.start",
    "zone_unclear": "its time zone, '{zone}', may or may not have summer time, so its dates stay in local time; "
    "record.timezone moves them to UTC",
    "calendar_unreal": "its dates in the calendar '{calendar}' are not real ones, so it has none; give record.start",
    "start_is_zero": "the stated start is taken for the zero of its clock, {first:g} s before the first sample; "
    "record.start dates that sample itself",
    "step_contradicted": "the file states a step of {stated:g} s, but its clock has {step:g} s, which is used; "
    "record.dt confirms that, and with record.time: false overrides it",
    "clock_implausible": "a step of {step:g} s is implausible, so the clock's unit may be wrong; "
    "record.time_unit corrects it, and record.dt confirms the step",
    "date_implausible": "its clock starts in the year {year:.0f}, so its unit may be wrong; "
    "record.time_unit confirms or corrects it",
    "clock_without_unit": "the clock '{clock}' has no unit and is taken as seconds, which gives a step of {step:g} s; "
    "record.time_unit confirms or corrects that",
    "clock_hours_or_minutes": "'{stamp}' is taken as hours and minutes; record.time_unit: min confirms that, "
    "and s reads it as minutes and seconds",
    "daylight_saving": "the clock's jump of an hour on {date} is taken for daylight saving; "
    "record.timezone confirms or corrects that",
    "samples_lost": "{count} single samples seem lost. If the stamps are only rounded to {tick:.3g} s, give the true "
    "step, about {true_step:.4g} s, as record.dt; a record.dt of {step:g} s confirms losses",
}
"""What is doubtful about a file's channel. In a study, the subject is whatever reads that channel."""

_PARAMETER_REMEDY = "Start from a better guess, estimate fewer unknowns, or excite the structure nearer a resonance."
TEMPLATES = {
    # The record's channels.
    "short_overlap": "The channels have only {common:g} s of {covered:g} s in common, from {start:g} s on, and the "
    "rest is left out; record.window confirms that.",
    "late_channel": "The channel '{subject}' starts only at {start:g} s, and has a gap until then.",
    "mixed_zones": "One file's dates name a zone and another's do not, so those are taken as UTC; "
    "set their `timezone`.",
    "zone_shared": "Only one of two joined files names its zone in its header, and the other is taken to be in the "
    "same. If it is in UTC, say, its rows are off by hours; set its `timezone`.",
    "start_shared": "Only one of two joined files has a date, in its header, so they are joined by their clocks as "
    "written. Give the other a `start` if its clock has another zero.",
    "condition_incomplete": "The condition '{subject}' has values for only {share:.0%} of the record. A source that "
    "logs it only when it changes needs `stamps: change`.",
    "condition_implausible": "The condition '{subject}' reads {value:g}, which is not plausible and is taken for an "
    "outage. If it is true, check its unit, or widen its `range`.",
    "condition_unit": "The condition '{subject}' has values that are not plausible, such as {value:g}. Its unit "
    "may be wrong; state that with `units`, or widen its `range`.",
    "empty_reference": "The reference of '{subject}' holds no numbers, so it is not scored.",
    "empty_sensor": "The sensor '{subject}' holds no numbers, so it is left out.",
    "ring_disagrees": "The gauges of '{ring}' contradict each other. Check the headings and signs of {subjects}.",
    # The sensors and the model.
    "noise_exceeds_readings": "The stated noise of {subjects:sensor} is larger than the whole range of its readings, "
    "so the estimator hardly uses them. Check the unit of the noise and of the channel.",
    "gravity_in_acceleration": "The slow part of {subjects} is too large for an acceleration, and looks like gravity "
    "times the tilt, which a real accelerometer reads. Use kind: accelerometer, or the slow motion comes out far too "
    "large.",
    "support_left_out": "The *Boundary in {file} holds nodes that the fixed interfaces leave free, such as at "
    "{position}. Fix no interface to use the file's supports, or confirm the study's by `ignore: [Boundary]`.",
    # The estimate.
    "stiffness_doubtful": "The sensors show a first natural frequency of {ratio:.2f} times the model's. If the "
    "stiffness is the cause, {subjects:{role}} may be off by a factor of {factor:.2g}. Correct the model's stiffness "
    "or mass.",
    "estimate_incomplete": "The estimate of {subjects:{role}} is missing at {samples:,} samples, too many or too "
    "near its largest cycles, so its fatigue is missing or too low. Choose a record.window in which the sensors work, "
    "or a filter, which bridges their gaps.",
    "counted_across_gap": "The history of {subjects:{role}} is missing at {samples:,} samples. That is a small part "
    "of the record, so its cycles are counted across the gap.",
    "baseline_doubtful": "The deviation is measured from a baseline that is in doubt itself ({reasons}). Run the "
    "baseline as a case to see why.",
    "band_missing": "The band is missing at some samples, where rounding errors exceed the smoothed variance. "
    "The sensors' noise is too small beside the loads' size: state a larger assumed_noise.",
    "offsets_ignored": "This estimator takes no account of a sensor's bias_std or drift_std, so its band is too "
    "narrow; use latent_force, augmented or kalman.",
    "parameter_unrepeatable": "The parameter '{subject}' depends on its first guess: a second pass from the final "
    "values changed it by {change:+.0%}. " + _PARAMETER_REMEDY,
    "parameter_overconfident": "The parameter '{subject}' may be far off: the filter claims {claimed:.2%}, but the "
    "record cannot fix it better than {attainable:.1%}. " + _PARAMETER_REMEDY,
    "extrapolation": "The sensor '{subject}' moves {growth:.1f} times as much as in the training, so the regression "
    "extrapolates; train it on stronger motion as well.",
    "training_faulty": "The training records have faults that were not repaired ({codes}), and the regression has "
    "learnt them. Score each of those records to see its warnings, and repair it or choose another window.",
    # A turbine.
    "frequency_stray": "In this file the tower's first frequency is {own:.4g} Hz, but {pooled:.4g} Hz in those before "
    "and after it, so the model does not suit it. Look for ice, or for a file of another turbine.",
    "frequency_unseen": "The sensors show no first mode near the model's, so the foundation is neither checked nor "
    "fitted. Check the structure's sizes and masses, and that a sensor reads the tower's sway.",
    "record_too_short": "The record lasts only {duration:.3g} s, which is too short to tell the waves from the wind.",
    "not_on_compass": "The nacelle turns up to {angle:.0f} degrees from its mean yaw, and '{subject}' is taken to turn "
    "with it. Only a sensor with `headings` can be held on the compass.",
    "condition_missing": "For up to {seconds:.0f} s on end there is no {subjects}, so the loads there are a guess.",
    "outside_rotor_tables": "For {share:.0%} of the record, power, rotor_speed and pitch lie outside the rotor's "
    "tables. Check their units and the rotor's radius.",
    "wind_disagrees": "By the rotor's tables, power, rotor_speed and pitch mean a wind of {felt:.1f} m/s, but "
    "wind_speed is {logged:.1f} m/s. Check these four channels, since the thrust and the file's bin rest on them.",
    "scada_misfit": "The thrust that power, rotor_speed and pitch give explains only {share:.0%} of the slow motion at "
    "'{subject}'. The SCADA rows may be of another time or turbine: check the time zones, `stamps` and `where`.",
    "clock_disagrees": "By the sensor '{subject}', this file's SCADA rows are stamped {lag:+.1f} s from their time. "
    "Set the clocks right, or add that to the source's `lag`.",
    "clock_lag": "The SCADA rows are stamped {lag:+.1f} s from their time, as the gusts in the campaign's files show. "
    "This lag of the clock has been corrected.",
    "yaw_offset": "The logged yaw has an offset of {offset:+.1f} degrees against the sensors, as the gusts in the "
    "campaign's files show. It has been corrected; if it is the sensors that are turned, fix their headings.",
    "nothing_learnt": "No sound file of a turbine with gauges was found, so the loads' priors are the usual ones for a "
    "rotor of this size, and the fatigue may be far off. Give the farm such a turbine, or look at its warnings.",
    "thrust_disagrees": "The mean bending at '{subject}' differs by {share:.0%} from what power, rotor_speed and pitch "
    "say. Check those and the gauges' factor, and give gauges that were not zeroed a bias_std.",
}
