/* From an agent's documents of observations to samples. */
#pragma once

#include <stdint.h>

#include "adapters/mtconnect/replay_guard.h"
#include "adapters/mtconnect/xml.h"

struct streams_header {
    const char *instance; /* changes when the agent restarts */
    uint64_t buffer_size;
    uint64_t last_sequence;
    uint64_t next_sequence;
};

/* False where the header, or its next sequence number, is missing. */
bool streams_read_header(const struct xml_document *document, struct streams_header *header);

/* The code of an error document, as OUT_OF_RANGE or, from version 2.6, OutOfRange; and its text. */
void streams_read_error(const struct xml_document *document, const char **code, const char **text);

/* Start from {0}, then set the board and the callbacks. */
struct streams {
    struct board *board;
    void (*on_sample)(void *context, const struct sample *sample);
    void (*on_bad_value)(void *context, const char *key, const char *text);
    void *context;
    const char *device; /* whose observations to take, by name; NULL takes any */
    const char *uuid;
    uint64_t next_sequence; /* observations before this one have been taken; 0 takes all */

    double time_s; /* of the moment being gathered */
    bool pending;
    double latest_stamp_s; /* of the value that came last */
    struct replay_guard guard;
    bool has_held_back;     /* old observations, in the last document */
    bool has_clock_stepped; /* the values are out of date until streams_begin() and a snapshot */
};

/* Makes the next document, which must be a snapshot, replace all that is known. */
void streams_begin(struct streams *streams);

/* Takes the observations in the order of their sequence numbers. A snapshot (the reply to `current`) makes one sample
 * at most; otherwise each moment makes one. `arrival_s` stands in for a missing time. False when memory is short. */
bool streams_apply(struct streams *streams, const struct xml_document *document, const struct streams_header *header,
                   bool is_snapshot, double arrival_s);
