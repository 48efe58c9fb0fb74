/* The scenes of the few jobs that people are looking at. Each lives in a worker. However many look, one scene at a time
 * is read, and one at a time is cut: each in turn, and only while someone waits. */
#pragma once

#include "daemon/scene/scene.h"

enum {
    GALLERY_MOST_SCENES = 12,
    GALLERY_MOST_WAITING = 64
};

struct gallery;

/* NULL after an error. */
struct gallery *gallery_open(struct library *library, struct diagnostics *diagnostics);
/* Nobody may be asking any more. Comes before library_stop(). */
void gallery_close(struct gallery *gallery);

/* Appends a reply as in frame.h within about a second; where that is too soon for a picture, it tells how far the work
 * is. `revision` is NULL for the job as it is now. Any thread may call, but for a machine's. */
void gallery_ask(struct gallery *gallery, const char *job_id, const char *revision,
                 const struct scene_question *question, struct text *out);
