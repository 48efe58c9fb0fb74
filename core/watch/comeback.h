/* What a watcher keeps while it finds its way back to a machine that it has not seen for a time. */
#pragma once

#include "core/watch/track.h"

/* Where the tool was on a route that is not at hand yet. */
struct bookmark {
    bool is_set;
    uint64_t fingerprint;
    size_t stretch_count;
    double clock_s;
    bool is_firm;
    bool may_have_rewound;
    uint64_t binding_offsets; /* a bit for each entry of the book */

    bool has_leader; /* a proven one, at this reported position */
    struct guess leader;
    double position_mm[3];
};

/* Start from {0}. */
struct comeback {
    struct bookmark bookmark;
    bool awaits_sample;
    bool awaits_position; /* on the bookmark's route */
    bool awaits_place;
    bool was_moving;
    double unseen_s;
    double back_at_s;
    bool owes_wear_hold;
    int worn_tool;
};
