#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/watch/route_data.h"

/* Kienzle's law is replaced by its tangent at this chip thickness: a part that follows the chip, and one that stays. */
static const double typical_chip_mm = 0.06;

static const double first_cuts_s = 10;

/* Counted as the length of a jump or of a move out of an unknown place, so that no search skips across one. */
static const double unknown_length_mm = 1e4;

static double length_with_jump_mm(const struct route *route, size_t index)
{
    const struct stretch *stretch = &route->stretches[index];
    double length_mm = vec3_distance(vec3_of_floats(stretch->start_mm), vec3_of_floats(stretch->end_mm));
    if (index > 0)
        length_mm += vec3_distance(vec3_of_floats(stretch[-1].end_mm), vec3_of_floats(stretch->start_mm));
    return isfinite(length_mm) ? length_mm : unknown_length_mm;
}

static void add_up(struct route *route)
{
    uint64_t fingerprint = HASH_START;
    for (size_t i = 0; i < route->count; i++) {
        const struct stretch *stretch = &route->stretches[i];
        route->clock_s[i + 1] = route->clock_s[i] + (stretch->flags & STRETCH_DWELL ? 0 : stretch->seconds);
        route->length_mm[i + 1] = route->length_mm[i] + length_with_jump_mm(route, i);
        /* How a line is cut into stretches depends on the simulation; where it ends does not. */
        if (i + 1 == route->count || stretch[1].line != stretch->line) {
            fingerprint = hash_bytes(fingerprint, stretch->end_mm, sizeof stretch->end_mm);
            fingerprint = hash_bytes(fingerprint, &stretch->feed_mm_min, sizeof stretch->feed_mm_min);
        }
    }
    route->fingerprint = fingerprint;
}

static void describe_tools(struct route *route)
{
    for (size_t i = 0; i < route->plan->tool_count; i++)
        route->tools[i].first_cut = route->count;
    for (size_t i = 0; i < route->count; i++) {
        const struct stretch *stretch = &route->stretches[i];
        struct route_tool *tool = &route->tools[stretch->tool];
        bool is_early = tool->profile.cutting_s < first_cuts_s;
        load_profile_add(&tool->profile, stretch);
        tool->first_rpm = is_early ? tool->profile.rpm : tool->first_rpm;
        tool->taps |= (stretch->flags & STRETCH_NO_HOLD) != 0;
        tool->does_other_work |= !(stretch->flags & (STRETCH_NO_HOLD | STRETCH_RAPID | STRETCH_DWELL | STRETCH_AIR));
        struct cut_terms terms = route_terms(route, stretch);
        double power_kw = terms_total_kw(terms);
        tool->work_kj += power_kw > 0 ? power_kw * stretch->seconds : 0;
        tool->entry_s += power_kw > 0 && stretch->flags & STRETCH_ENTRY ? stretch->seconds : 0;
        if (power_kw > 0 && i < tool->first_cut)
            tool->first_cut = i;
        if (power_kw > terms_total_kw(tool->heaviest))
            tool->heaviest = terms;
    }
}

static bool cuts(const struct stretch *stretch)
{
    return stretch->power_kw > 0;
}

/* Many controls report the load of a speed change before the speed itself, and move on while the spindle ramps. */
static void mark_speed_change(struct route *route, size_t first_after)
{
    const double margin_s = 0.5;
    double clock_s = route->clock_s[first_after];
    for (size_t i = first_after; i < route->count && route->clock_s[i] <= clock_s + margin_s; i++) {
        if (cuts(&route->stretches[i]) || route->marks[i] & MARK_NEAR_SPEED_CHANGE)
            break;
        route->marks[i] |= MARK_NEAR_SPEED_CHANGE;
    }
    for (size_t i = first_after; i > 0 && route->clock_s[i] >= clock_s - margin_s; i--) {
        if (cuts(&route->stretches[i - 1]) || route->marks[i - 1] & MARK_NEAR_SPEED_CHANGE)
            break;
        route->marks[i - 1] |= MARK_NEAR_SPEED_CHANGE;
    }
}

/* Under constant surface speed it drifts from each stretch of a feed move to the next, which the watcher can model. */
static bool speed_leaps(const struct stretch *before, const struct stretch *after)
{
    bool drifts =
        before->flags & after->flags & STRETCH_SURFACE_SPEED && fabs(after->rpm - before->rpm) < 0.06 * before->rpm;
    return after->rpm != before->rpm && !drifts;
}

static void mark_stretches(struct route *route)
{
    double doubt_left_s = 0;
    for (size_t i = 0; i < route->count; i++) {
        const struct stretch *stretch = &route->stretches[i];
        if (i > 0 && (speed_leaps(stretch - 1, stretch) || stretch->tool != stretch[-1].tool))
            mark_speed_change(route, i);
        if (stretch->flags & STRETCH_UNPLACED && !stretch_load_is_known(stretch)) {
            /* The pass beside it comes next, and is about as long. */
            doubt_left_s += 1.2 * stretch->seconds;
        } else if (doubt_left_s > 0) {
            route->marks[i] |= MARK_STOCK_IN_DOUBT;
            doubt_left_s -= stretch->seconds;
        }
    }
    mark_speed_change(route, route->count);
}

struct route *route_new(const struct plan *plan)
{
    struct route *route = calloc(1, sizeof *route);
    if (!route)
        return NULL;
    double force_n_mm = plan->kc11_n_mm2 * pow(typical_chip_mm, 1 - plan->mc);
    *route = (struct route){
        .plan = plan,
        .stretches = plan->stretches,
        .count = plan->stretch_count,
        .clock_s = calloc(plan->stretch_count + 1, sizeof *route->clock_s),
        .length_mm = calloc(plan->stretch_count + 1, sizeof *route->length_mm),
        .marks = calloc(plan->stretch_count + 1, sizeof *route->marks),
        .tools = calloc(plan->tool_count + 1, sizeof *route->tools),
        .shear_kw_per_mm3_s = (1 - plan->mc) * force_n_mm / typical_chip_mm * 1e-6,
        .edge_kw_per_mm2_s = plan->mc * force_n_mm * 1e-6,
    };
    if (!route->clock_s || !route->length_mm || !route->marks || !route->tools || !route_build_boxes(route)) {
        route_free(route);
        return NULL;
    }
    add_up(route);
    describe_tools(route);
    mark_stretches(route);
    return route;
}

void route_free(struct route *route)
{
    if (!route)
        return;
    for (int level = 0; level < route->level_count; level++)
        free(route->levels[level]);
    free(route->clock_s);
    free(route->length_mm);
    free(route->marks);
    free(route->tools);
    free(route);
}

size_t route_seek(const struct route *route, const double *totals, size_t from, double value)
{
    size_t high = from;
    for (size_t stride = 1; high < route->count && totals[high + 1] < value; stride *= 2) {
        from = high + 1;
        high += stride;
    }
    high = high < route->count ? high : route->count;
    while (from < high) {
        size_t middle = from + (high - from) / 2;
        if (totals[middle + 1] < value)
            from = middle + 1;
        else
            high = middle;
    }
    return from;
}

double route_at_clock(const struct route *route, double near, double clock_s)
{
    size_t from = (size_t)near;
    for (size_t stride = 1; from > 0 && route->clock_s[from] > clock_s; stride *= 2)
        from = from > stride ? from - stride : 0;
    size_t index = route_seek(route, route->clock_s, from, clock_s);
    if (index == route->count)
        return (double)(index - 1) + SHARE_AT_END;
    double seconds = route->clock_s[index + 1] - route->clock_s[index];
    double share = seconds > 0 ? (clock_s - route->clock_s[index]) / seconds : 0;
    return (double)index + clamp(share, 0, SHARE_AT_END);
}

struct vec3 route_point_mm(const struct route *route, double at)
{
    const struct stretch *stretch = route_stretch(route, at);
    return vec3_between(vec3_of_floats(stretch->start_mm), vec3_of_floats(stretch->end_mm), at - (double)(size_t)at);
}

void route_program_range(const struct route *route, double at, size_t *first, size_t *end)
{
    *first = 0;
    *end = route->count;
    for (size_t i = 0; i < route->plan->program_count; i++) {
        size_t start = route->plan->program_starts[i];
        if (start > (size_t)at) {
            *end = start;
            return;
        }
        *first = start;
    }
}
