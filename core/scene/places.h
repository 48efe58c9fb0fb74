/* Finding a place in a job by its time, its line, or what an alarm remembers of it.
 *
 * A place is a time on the route's clock. Where one stretch ends and the next begins, it belongs to the first. */
#pragma once

#include "core/base/vec3.h"
#include "core/watch/route.h"

struct place {
    double clock_s;
    size_t stretch;
    struct vec3 position_mm; /* an axis is NaN where the program leaves it open */
};

/* All of these need a route with at least one stretch. */

double place_last_s(const struct route *route);
/* A time outside the job gives its start or its end. */
struct place place_at(const struct route *route, double clock_s);

/* When the line of this place began, and when the line that moves on from it ends. */
double place_line_start_s(const struct route *route, const struct place *place);
double place_next_line_end_s(const struct route *route, const struct place *place);

/* The end of a line's first run. A line that moves nothing gives the next that does, or else the file's last. NaN where
 * the file has no moves. */
double place_of_line_s(const struct route *route, size_t file, long line);

/* What was known of the tool at some moment. */
struct sighting {
    double progress; /* through one of the main programs, as in a verdict */
    long line;
    struct vec3 position_mm;
};

/* NaN where no program of this route fits. */
double place_of_sighting_s(const struct route *route, const struct sighting *sighting);

/* The cutting load that the plan expects, in per cent of the spindle's rating. NaN where it is not known. */
double stretch_load_pct(const struct plan *plan, const struct stretch *stretch);

static inline struct vec3 stretch_start_mm(const struct stretch *stretch)
{
    return vec3_of_floats(stretch->start_mm);
}

static inline struct vec3 stretch_end_mm(const struct stretch *stretch)
{
    return vec3_of_floats(stretch->end_mm);
}
