#include "core/watch/line_follower.h"

enum {
    /* Lines are looked for this many stretches ahead, which also finds the next round of a subprogram. */
    LOOK_AHEAD = 4000,
    /* A line that moves nothing is at most this far from the next that does. */
    IDLE_LINES = 40
};

static const double worst_misfit = 1.5;
static const double timing_memory_s = 120;
static const double enough_timing_s = 15;
static const double mistimed_share = 0.04;

void line_follower_start(struct line_follower *follower, size_t first_stretch)
{
    struct line_reading reading = {.first = first_stretch, .end = first_stretch, .at = (double)first_stretch};
    *follower = (struct line_follower){.as_line = reading, .as_label = reading, .reported = LINE_UNKNOWN};
    follower->as_label.misfit = 0.1;
}

static long number_of(const struct stretch *stretch, bool is_label)
{
    return is_label ? stretch->label : (long)stretch->line;
}

/* The next stretch in [from, end) with the number, or the first after a step across it. `end` where there is none. */
static size_t scan(const struct route *route, size_t from, size_t end, long number, bool is_label)
{
    for (size_t i = from; i < end; i++) {
        long here = number_of(&route->stretches[i], is_label);
        long before = i > 0 ? number_of(&route->stretches[i - 1], is_label) : 0;
        long reach = is_label ? 10 * IDLE_LINES : IDLE_LINES;
        if (here == number || (before < number && number < here && here - number <= reach))
            return i;
    }
    return end;
}

/* Right where the numbers rise through the program, as they do but for subprograms and N words that wrap round. */
static size_t bisect(const struct route *route, size_t low, size_t high, long number, bool is_label)
{
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (number_of(&route->stretches[middle], is_label) < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool find(const struct line_reading *reading, const struct route *route, long number, bool is_label,
                 size_t *index)
{
    size_t first = 0;
    size_t end = 0;
    route_program_range(route, reading->at, &first, &end);
    size_t near_end = reading->first + LOOK_AHEAD < end ? reading->first + LOOK_AHEAD : end;
    *index = scan(route, reading->first, near_end, number, is_label);
    if (*index < near_end)
        return true;
    *index = bisect(route, first, end, number, is_label);
    if (*index < end)
        return scan(route, *index, *index + 1, number, is_label) == *index;
    /* The lines that end a program move nothing. */
    *index = end - 1;
    return end > first && number - number_of(&route->stretches[end - 1], is_label) <= IDLE_LINES;
}

static void time_line(struct line_reading *reading, const struct route *route, size_t next, double step_s)
{
    if (route->stretches[reading->first].flags & (STRETCH_RAPID | STRETCH_DWELL) || reading->gap_s > 0 ||
        reading->end == reading->first || next < reading->first)
        return;
    double planned_s = route->clock_s[next] - route->clock_s[reading->first];
    double line_s = larger(planned_s, reading->line_age_s);
    double kept = exp(-line_s / timing_memory_s);
    reading->timed_s = kept * reading->timed_s + line_s;
    reading->mistimed_s =
        kept * reading->mistimed_s + larger(0, fabs(reading->line_age_s - planned_s) - 1.5 * step_s - 0.05 * line_s);
}

static void take_number(struct line_reading *reading, const struct route *route, long number, bool is_label,
                        double step_s)
{
    size_t index = 0;
    double misfit = worst_misfit;
    bool was_placed = reading->placed;
    reading->placed =
        (!is_label || route_stretch(route, reading->at)->label >= 0 || route->stretches[route->count / 2].label >= 0) &&
        find(reading, route, number, is_label, &index);
    if (reading->placed) {
        /* The clock has already run on within the old line, so what is left should have taken about one sample. */
        double skipped_s = route->clock_s[index] - route_clock_s(route, reading->at);
        double line_s = route->clock_s[reading->end] - route->clock_s[reading->first];
        misfit = !was_placed ? 0 : index < reading->first ? worst_misfit : larger(0, skipped_s - 0.3) / (0.5 + line_s);
        if (was_placed)
            time_line(reading, route, index, step_s);
        reading->first = reading->end = index;
        long found = number_of(&route->stretches[index], is_label);
        while (found == number && reading->end < route->count && reading->end - index < LOOK_AHEAD &&
               number_of(&route->stretches[reading->end], is_label) == found)
            reading->end++;
        misfit += found == number ? 0 : 0.3;
        reading->at = (double)index + (found < number ? SHARE_AT_END : 0);
        reading->line_age_s = reading->gap_s = 0;
    }
    reading->misfit += 0.1 * (smaller(misfit, worst_misfit) - reading->misfit);
}

static double feed_ratio(const struct stretch *stretch, const struct sample *sample)
{
    if (run_state_is_halted(sample->state))
        return 0;
    if (stretch->flags & STRETCH_RAPID || !(stretch->feed_mm_min > 0))
        return 1;
    if (sample->feed_mm_min >= 0)
        return smaller(2, sample->feed_mm_min / stretch->feed_mm_min);
    double override_pct = sample->gauges[GAUGE_FEED_OVERRIDE];
    return override_pct >= 0 && !(stretch->flags & STRETCH_NO_HOLD) ? smaller(2, override_pct / 100) : 1;
}

static void run_on(struct line_reading *reading, const struct route *route, const struct sample *sample, double step_s)
{
    if (!reading->placed || reading->end == reading->first)
        return;
    double advance_s = step_s * feed_ratio(route_stretch(route, reading->at), sample);
    double at = route_at_clock(route, reading->at, route_clock_s(route, reading->at) + advance_s);
    reading->at = clamp(at, reading->at, (double)(reading->end - 1) + SHARE_AT_END);
    reading->line_age_s += advance_s;
}

void line_follower_step(struct line_follower *follower, const struct route *route, const struct sample *sample,
                        const struct pace *pace, struct placing *placing)
{
    double old_at = placing->at;
    double step_s = pace->step_s;
    run_on(&follower->as_line, route, sample, step_s);
    run_on(&follower->as_label, route, sample, step_s);
    if (sample->line > 0 && sample->line != follower->reported) {
        follower->reported = sample->line;
        follower->changes += follower->changes < 1000;
        take_number(&follower->as_line, route, sample->line, false, pace->usual_step_s);
        take_number(&follower->as_label, route, sample->line, true, pace->usual_step_s);
        /* The line began at some time since the last sample. */
        run_on(&follower->as_line, route, sample, smaller(step_s, pace->usual_step_s) / 2);
        run_on(&follower->as_label, route, sample, smaller(step_s, pace->usual_step_s) / 2);
    }
    /* Nobody knows how far it went in a gap, or when in it the line began. */
    follower->as_line.gap_s += pace->after_gap ? step_s : 0;
    follower->as_label.gap_s += pace->after_gap ? step_s : 0;
    const struct line_reading *best =
        follower->as_label.misfit < follower->as_line.misfit ? &follower->as_label : &follower->as_line;
    bool was_placed = placing->placed;
    *placing = (struct placing){
        .placed = best->placed && sample->line != LINE_UNKNOWN,
        .proven =
            follower->changes >= 8 &&
            best->misfit<0.3, .by_line = true, .out_of_step = best->mistimed_s> mistimed_share * best->timed_s + 0.3,
        .timed = best->timed_s >= enough_timing_s,
        .jumped = !was_placed || best->at < old_at || pace->after_gap,
        .off_path = follower->changes >= 20 && best->misfit > 0.8 * worst_misfit,
        .at = best->at,
        .idle_line = best == &follower->as_line && best->end == best->first ? follower->reported : 0,
        .doubt_s = 0.1 + pace->usual_step_s + best->gap_s + (sample->feed_mm_min >= 0 ? 0.1 : 0.5) * best->line_age_s,
        .feed_ratio = feed_ratio(route_stretch(route, best->at), sample),
    };
    placing->most_feed_ratio =
        sample->feed_mm_min >= 0 || placing->feed_ratio == 0 ? placing->feed_ratio : larger(placing->feed_ratio, 1.2);
    placing->placed &= !placing->off_path;
}
