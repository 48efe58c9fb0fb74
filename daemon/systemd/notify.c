#include "daemon/systemd/notify.h"

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "daemon/clock.h"

bool systemd_is_listening(void)
{
    return getenv("NOTIFY_SOCKET") != NULL;
}

double systemd_watchdog_timeout_s(void)
{
    uint64_t timeout_us = 0;
    return sd_watchdog_enabled(0, &timeout_us) > 0 ? (double)timeout_us * 1e-6 : 0;
}

/* A message that fails needs no handling here: systemd notices what it lacks, and restarts the daemon. */

void systemd_notify_ready(void)
{
    (void)sd_notify(0, "READY=1");
}

void systemd_notify_reloading(void)
{
    (void)sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%.0f", clock_monotonic_s() * 1e6);
}

void systemd_notify_stopping(void)
{
    (void)sd_notify(0, "STOPPING=1");
}

void systemd_notify_status(const char *status)
{
    /* A second line would be taken for another message. */
    (void)sd_notifyf(0, "STATUS=%.*s", (int)strcspn(status, "\r\n"), status);
}

void systemd_feed_watchdog(void)
{
    (void)sd_notify(0, "WATCHDOG=1");
}
