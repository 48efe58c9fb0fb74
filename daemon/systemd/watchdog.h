/* Feeds systemd's watchdog, but only while every machine's loop turns. It depends on nothing else, since a restart
 * mends no control, broker or disk, and would leave the other machines unwatched for a moment.
 *
 * It also keeps the line of `systemctl status`, and takes WATCHDOG_RESTART_SIGNAL, on which it ends the daemon once no
 * machine is in a cycle, so that systemd starts the upgraded one. */
#pragma once

#include <signal.h>

#include "core/base/diagnostics.h"

/* Every thread must have it blocked. */
#define WATCHDOG_RESTART_SIGNAL SIGUSR1

struct watchdog;

/* Without systemd it only reports a stuck loop as a trouble. NULL after an error. */
struct watchdog *watchdog_start(const char *dashboard_url, struct diagnostics *diagnostics);
/* The main thread calls about once a second. Where it does not, it is stuck in a reload, which is raised as a trouble.
 */
void watchdog_note_main_turn(struct watchdog *watchdog);
void watchdog_set_dashboard_url(struct watchdog *watchdog, const char *dashboard_url);
void watchdog_stop(struct watchdog *watchdog);
