#include "core/watch/corner.h"

static const double turn_cosine = 0.8;
static const double along_cosine = 0.7;
static const double fit_tolerance_mm = 0.3;

enum {
    PAIR_LIMIT = 64
};

static struct vec3 position_of(const struct trail *trail, size_t number)
{
    const double *mm = trail_fix(trail, number)->position_mm;
    return (struct vec3){mm[0], mm[1], mm[2]};
}

/* The step that led to a fix. */
static struct vec3 step_to(const struct trail *trail, size_t number)
{
    return vec3_sub(position_of(trail, number), position_of(trail, number - 1));
}

static bool within_angle(struct vec3 a, struct vec3 b, double cosine)
{
    double dot = vec3_dot(a, b);
    return dot > 0 && dot * dot > square(cosine) * vec3_dot(a, a) * vec3_dot(b, b);
}

bool corner_in_trail(const struct trail *trail, size_t from, size_t *before, size_t *after)
{
    if (from <= trail_oldest(trail))
        from = trail_oldest(trail) + 1;
    for (size_t number = from + 1; number + 1 < trail->added_count; number++) {
        struct vec3 way_in = step_to(trail, from);
        struct vec3 way_out = step_to(trail, number + 1);
        /* A move that doubles back on itself fits anywhere along it. */
        if (within_angle(way_in, way_out, turn_cosine) || within_angle(vec3_scale(way_in, -1), way_out, 0.98))
            continue;
        *before = from;
        /* The first fix after a corner is often still in its rounding. */
        bool goes_on = number + 2 < trail->added_count && within_angle(way_out, step_to(trail, number + 2), 0.9);
        *after = number + 1 + goes_on;
        return true;
    }
    return false;
}

static struct vec3 known_part(struct vec3 a)
{
    return (struct vec3){isnan(a.x) ? 0 : a.x, isnan(a.y) ? 0 : a.y, isnan(a.z) ? 0 : a.z};
}

static struct vec3 span_of(const struct stretch *stretch)
{
    return vec3_sub(vec3_of_floats(stretch->end_mm), vec3_of_floats(stretch->start_mm));
}

/* Solves share_a * a - share_b * b = gap as nearly as shares between 0 and 1 allow. Returns what is left over, or
 * infinity for directions too alike to fix a point. */
static double solve_shares(struct vec3 a, struct vec3 b, struct vec3 gap, double *share_a)
{
    double aa = vec3_dot(a, a);
    double bb = vec3_dot(b, b);
    double ab = vec3_dot(a, b);
    double determinant = aa * bb - ab * ab;
    if (!(determinant > 0.05 * aa * bb))
        return INFINITY;
    *share_a = clamp((vec3_dot(a, gap) * bb - vec3_dot(b, gap) * ab) / determinant, 0, 1);
    double share_b = clamp((*share_a * ab - vec3_dot(b, gap)) / bb, 0, 1);
    *share_a = clamp((share_b * ab + vec3_dot(a, gap)) / aa, 0, 1);
    return vec3_distance(vec3_sub(vec3_scale(a, *share_a), vec3_scale(b, share_b)), gap);
}

static double elapsed_between_s(const struct trail *trail, size_t before, size_t after)
{
    double elapsed_s = 0;
    for (size_t number = before + 1; number <= after; number++)
        elapsed_s += trail_fix(trail, number)->elapsed_s;
    return elapsed_s;
}

bool corner_fit(const struct route *route, size_t index, const struct trail *trail, size_t before, size_t after,
                struct offset *offset, long *work)
{
    const struct stretch *first = &route->stretches[index];
    struct vec3 span = span_of(first);
    struct vec3 a = known_part(span);
    ++*work;
    if (!within_angle(a, step_to(trail, before), along_cosine) &&
        !within_angle(a, step_to(trail, before + 1), along_cosine))
        return false;

    struct vec3 step = vec3_sub(position_of(trail, after), position_of(trail, before));
    struct vec3 target = vec3_add(vec3_of_floats(first->start_mm), step);
    double latest_s = route->clock_s[index + 1] + 2.5 * elapsed_between_s(trail, before, after) + 0.3;
    double best_mm = fit_tolerance_mm;
    double best_share = NAN;
    size_t i = index + 1;
    for (int tried = 0; i < route->count && route->clock_s[i] <= latest_s && tried < PAIR_LIMIT; tried++, *work += 5) {
        const struct stretch *second = &route->stretches[i];
        if (frame_differs(second, first))
            break;
        double share = 0;
        struct vec3 gap = known_part(vec3_sub(vec3_of_floats(second->start_mm), target));
        double left_mm = solve_shares(a, known_part(span_of(second)), gap, &share);
        if (left_mm < best_mm) {
            best_mm = left_mm;
            best_share = share;
        }
        double spare_mm = vec3_distance(vec3_of_floats(second->end_mm), target) - vec3_length(a) - fit_tolerance_mm;
        i = spare_mm > 0 ? route_seek(route, route->length_mm, i + 1, route->length_mm[i + 1] + spare_mm) : i + 1;
    }
    struct vec3 planned = vec3_add(vec3_of_floats(first->start_mm), vec3_scale(span, best_share));
    struct vec3 found = vec3_sub(position_of(trail, before), planned);
    *offset = (struct offset){{found.x, found.y, found.z}};
    return isnan(found.x) + isnan(found.y) + isnan(found.z) <= 1;
}
