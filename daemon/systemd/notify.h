/* Tells systemd where the daemon stands. Without systemd these do nothing. They may wait, so a machine's thread never
 * calls them. */
#pragma once

#include <stdbool.h>

bool systemd_is_listening(void);
/* 0 where systemd keeps no watchdog for this process. */
double systemd_watchdog_timeout_s(void);

/* After the start, and after each reload, whether it was taken or refused. */
void systemd_notify_ready(void);
void systemd_notify_reloading(void);
void systemd_notify_stopping(void);
/* The line that `systemctl status` shows. */
void systemd_notify_status(const char *status);
void systemd_feed_watchdog(void);
