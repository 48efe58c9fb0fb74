/* A plan as bytes, for a cache, and the key under which to keep it. */
#pragma once

#include "core/base/diagnostics.h"
#include "core/sim/plan.h"
#include "core/sim/setup.h"

enum {
    PLAN_KEY_SIZE = 33 /* 32 hexadecimal digits and a NUL */
};

/* Changes with every input of the simulation, and with the version of the model and of the format. File names play no
 * part. It guards against accidents, not against forgery. */
void plan_key(const struct setup *setup, char key[PLAN_KEY_SIZE]);

/* Appends the plan to `out`. False when memory is short. */
bool plan_encode(const struct plan *plan, struct text *out);

/* False if an index points outside the plan. */
bool plan_is_sound(const struct plan *plan);

/* NULL, with an error that names `file`, unless the bytes are a whole, undamaged plan of this version. */
struct plan *plan_decode(const char *file, const void *bytes, size_t size, struct diagnostics *diagnostics);
