/* Standard error, behind a buffer and a thread, since whatever reads it can stall and a file's disk can hang. */
#pragma once

#include <stddef.h>

/* From now on no write waits. What is left at the exit gets a few seconds. Where no thread can be had, writes go on as
 * before. Block the signals first. */
void log_queue_start(void);
/* Whole lines. Past 1 MiB they are dropped, and counted in the log afterwards. */
void log_queue_write(const char *lines, size_t size);
/* Why lines have been waiting for long, or NULL. */
const char *log_queue_fault(void);
