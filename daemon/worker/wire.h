/* Values on their way between the daemon and a worker. Both are the same binary, so structs go as they lie in memory.
 * After a failure `failed` stays set, nothing more is sent and all that is read is zero, so a run of calls needs one
 * check at its end. */
#pragma once

#include "core/base/diagnostics.h"

struct wire {
    int socket;
    bool (*may_wait)(void *context); /* asked ten times a second while the other end is busy; may be NULL */
    void *context;
    struct text unsent;
    bool failed;
};

#define WIRE_PUT(wire, value) wire_put(wire, &(value), sizeof(value))
#define WIRE_GET(wire, value) wire_get(wire, &(value), sizeof(value))

void wire_put(struct wire *wire, const void *bytes, size_t size);
void wire_put_flag(struct wire *wire, bool flag);
void wire_put_array(struct wire *wire, const void *items, size_t count, size_t item_size);
/* `text` may be NULL. */
void wire_put_text(struct wire *wire, const char *text);
void wire_put_messages(struct wire *wire, const struct diagnostics *messages);
/* Reading does this first. */
bool wire_flush(struct wire *wire);

bool wire_get(struct wire *wire, void *bytes, size_t size);
bool wire_get_flag(struct wire *wire);
/* A new array, with a zeroed item after its last. More than `most_count` items are a failure. */
void *wire_get_array(struct wire *wire, size_t *count, size_t item_size, size_t most_count);
/* A new string of at most WIRE_MOST_TEXT_BYTES, or NULL. */
char *wire_get_text(struct wire *wire);
/* Adds to `messages`. */
void wire_get_messages(struct wire *wire, struct diagnostics *messages);

enum {
    WIRE_MOST_TEXT_BYTES = 4 << 20
};
