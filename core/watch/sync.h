/* Synchronisation: where on the route the tool is. */
#pragma once

#include "core/watch/line_follower.h"
#include "core/watch/search.h"

struct sync {
    const struct route *route;
    struct trail trail;
    struct beam beam;
    struct search search;
    struct clues clues;
    struct line_follower lines;
    struct offset_book offsets;
    unsigned long offsets_revision;

    struct placing placing;
    enum motion motion;
    bool has_leader;     /* one guess stands clear of the others */
    bool program_proven; /* some tool of this run has been */
    bool on_proven_path; /* the anchor is a proven place */
    bool seen_a_sample;
    double leader_doubt_s;
    double followed_s; /* under the present tool and work offset */
    double astray_s;   /* moving with the spindle on since the last proven place */
    double feed_trust; /* how well the reported feed has agreed with the positions, 0 to 1 */
};

void sync_start(struct sync *sync);
/* A main program of a route begins. With no route the trail is still kept. */
void sync_follow(struct sync *sync, const struct route *route, size_t program);
/* The tool was found in mid-program under an offset that was fitted to that very path, and has not been followed for
 * long. A feature that the part has twice fits as well, with other stock around it. */
bool sync_may_be_on_twin(const struct sync *sync);
/* Leaves the result in `placing`. */
void sync_step(struct sync *sync, const struct sample *sample, const struct pace *pace);
