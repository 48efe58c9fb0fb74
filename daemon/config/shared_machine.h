/* A machine's settings apart from the file that they came from, which the next reload frees. They never change, and
 * last as long as anything holds them. */
#pragma once

#include "daemon/config/config.h"

/* The sources, jobs, control settings and spindle of `watched`, with the mode and alarm limits of `adjusted`, and the
 * stops of `stopped`. `name` is borrowed. The caller holds the result, which is NULL when memory is short. */
const struct machine_config *machine_config_combine(const char *name, const struct machine_config *watched,
                                                    const struct machine_config *adjusted,
                                                    const struct machine_config *stopped);

/* Any thread may call these two. They do nothing to NULL, or to a machine that is part of a `struct config`. */
const struct machine_config *machine_config_retain(const struct machine_config *machine);
void machine_config_release(const struct machine_config *machine);
/* Retains `machine`, and releases what `*place` held. */
void machine_config_replace(const struct machine_config **place, const struct machine_config *machine);

/* NULL where there is none of that name, which may itself be NULL. */
const struct machine_config *machine_config_among(const struct machine_config *const *machines, size_t count,
                                                  const char *name);
