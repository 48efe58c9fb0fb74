/* The daemon's log: one line per event on standard error. Any thread may write to it. */
#pragma once

#include "core/base/diagnostics.h"

/* `subject` is the machine, notifier or part that the line is about, or NULL. Control characters are written as
 * escapes, so no text can start a line of its own. In the daemon no call waits: see log_queue.h. */
void log_info(const char *subject, const char *format, ...) PRINTF_LIKE(2, 3);
void log_warning(const char *subject, const char *format, ...) PRINTF_LIKE(2, 3);
void log_error(const char *subject, const char *format, ...) PRINTF_LIKE(2, 3);

/* Logs each diagnostic and empties the list. */
void log_diagnostics(const char *subject, struct diagnostics *diagnostics);

/* Appends `2026-01-31T03:04:05.678Z level: subject: message` and a line end. */
bool log_format_line(struct text *out, double unix_s, const char *level, const char *subject, const char *message);
