/* Why a path cannot be used. As a service, cutwatch sees less than the person who reads its message does. */
#pragma once

#include "core/base/diagnostics.h"

/* Reports "`failure`: cause" about `path`, and adds the remedy where a permission or the service's sandbox is in the
 * way. `error` is the errno of the call that failed. Returns false. */
bool obstacle_report(const char *path, const char *failure, int error, struct diagnostics *diagnostics);
