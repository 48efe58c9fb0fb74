/* A scene that lives in a worker, so that the daemon holds nothing of it. One thread at a time may use it. */
#pragma once

#include "daemon/scene/scene.h"
#include "daemon/worker/workers.h"

struct remote_scene;

/* The match must be ready, and is not needed afterwards. Work on the scene is given up once `*is_closing` is set. NULL
 * after an error. */
struct remote_scene *remote_scene_open(struct workers *workers, const struct job_match *match,
                                       const atomic_bool *is_closing, struct diagnostics *diagnostics);
/* Adds an error where its worker has failed. */
void remote_scene_close(struct remote_scene *scene, struct diagnostics *diagnostics);

enum turn_outcome {
    TURN_ANSWERED,
    TURN_UNFINISHED,
    TURN_FAILED /* the scene is of no more use */
};

/* Works at a question for a moment. Appends the reply as in frame.h, or else sets the share that is done. */
enum turn_outcome remote_scene_take_turn(struct remote_scene *scene, const struct scene_question *question,
                                         struct text *out, double *progress);
