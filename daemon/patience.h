/* Waiting for another thread that may be stuck on the disk. */
#pragma once

#include <pthread.h>

#include "core/base/diagnostics.h"

/* Takes a lock that is held across the disk. False, after an error, where it has not come free in two seconds. */
bool patience_lock(pthread_mutex_t *mutex, struct diagnostics *diagnostics);
