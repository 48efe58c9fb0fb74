#include "core/watch/pace.h"

#include "core/base/numbers.h"

static const double longest_interval_s = 1.5;

struct pace pace_start(void)
{
    return (struct pace){.usual_step_s = 0.2, .load_interval_s = 0.2, .last_time_s = NAN, .last_load_pct = NAN};
}

/* A load may stay the same for a long time by nature, so it is the short intervals that tell. */
static void note_load(struct pace *pace, double load_pct)
{
    pace->load_changed = isfinite(load_pct) && load_pct != pace->last_load_pct;
    pace->load_fall_pct = pace->last_load_pct - load_pct;
    if (!pace->load_changed)
        return;
    double interval_s = pace->now_s - pace->load_changed_at_s;
    if (interval_s < pace->load_interval_s)
        pace->load_interval_s += 0.4 * (interval_s - pace->load_interval_s);
    else
        pace->load_interval_s = smaller(smaller(interval_s, longest_interval_s), 1.15 * pace->load_interval_s + 0.001);
    pace->last_load_pct = load_pct;
    pace->load_changed_at_s = pace->now_s;
}

void pace_step(struct pace *pace, const struct sample *sample)
{
    double step_s = sample->time_s - pace->last_time_s;
    pace->last_time_s = sample->time_s;
    bool stepped_back = !(step_s >= -0.05);
    pace->step_s = stepped_back ? pace->usual_step_s : clamp(step_s, 0, PACE_LONGEST_STEP_S);
    pace->after_gap = stepped_back || pace->step_s > larger(0.7, 3.5 * pace->usual_step_s);
    pace->now_s += pace->step_s;

    /* Weighted by time, so that a burst of samples with one stamp does not hide the pause between bursts. */
    double counted_s = smaller(pace->step_s, smaller(longest_interval_s, 4 * pace->usual_step_s + 0.1));
    pace->usual_step_s += (counted_s - pace->usual_step_s) * smaller(0.3, counted_s / 2);
    note_load(pace, sample->load_pct);
}
