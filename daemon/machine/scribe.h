/* Writes the files that a machine's thread must not wait for, and tries again while the disk fails. Any thread may
 * call. */
#pragma once

#include "core/base/diagnostics.h"

struct scribe;

/* NULL after an error. */
struct scribe *scribe_start(struct diagnostics *diagnostics);
/* Writes all that is waiting first. */
void scribe_stop(struct scribe *scribe);
/* Waits, for a few seconds at most, until all that it has been given has been tried. */
void scribe_flush(struct scribe *scribe);

/* Takes `bytes` over, and drops an earlier version that is still waiting. Makes the file's folder where needed. */
void scribe_save(struct scribe *scribe, const char *subject, const char *path, struct text *bytes);
