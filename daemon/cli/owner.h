/* Under sudo a command would leave files that belong to root, which the daemon cannot use, and would pass checks that
 * the daemon fails. So root gives up its rights first, for good. */
#pragma once

#include "core/base/diagnostics.h"

/* For a command that changes `data_dir`: becomes the folder's owner. Anybody but root must be able to write to it. */
bool act_as_owner(const char *data_dir, struct diagnostics *diagnostics);
/* For a command that does what the daemon does: becomes the service's user, if `data_dir` is that user's. */
bool act_as_service(const char *data_dir, struct diagnostics *diagnostics);
