/* Two short questions about an upload's files, which a worker answers while the caller waits. */
#pragma once

#include "daemon/library/state.h"

/* As job_check_file(). */
bool inspect_job_file(struct library *library, const char *path, struct diagnostics *faults);
/* Marks those of `files` that the program at `caller` calls. One that cannot be read calls none. */
void inspect_calls(struct library *library, const struct job_files *files, size_t caller, bool *is_called);
