#include "daemon/systemd/notify.h"

#include <systemd/sd-daemon.h>

#include "daemon/clock.h"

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
    (void)sd_notifyf(0, "STATUS=%s", status);
}

void systemd_feed_watchdog(void)
{
    (void)sd_notify(0, "WATCHDOG=1");
}
