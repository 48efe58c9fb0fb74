#include "daemon/service/signals.h"

#include <math.h>
#include <signal.h>

#include "daemon/systemd/watchdog.h"

static sigset_t ending_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

static sigset_t awaited_signals(void)
{
    sigset_t signals = ending_signals();
    sigaddset(&signals, SIGHUP);
    return signals;
}

void signals_block(void)
{
    sigset_t signals = awaited_signals();
    sigaddset(&signals, WATCHDOG_RESTART_SIGNAL);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static int take_signal(sigset_t signals, double timeout_s)
{
    struct timespec timeout = {(time_t)timeout_s, (long)(fmod(timeout_s, 1) * 1e9)};
    return sigtimedwait(&signals, NULL, &timeout);
}

enum wish signals_wait(double timeout_s)
{
    int number = take_signal(awaited_signals(), timeout_s);
    if (number < 0)
        return WISH_NONE;
    /* The lowest number is handed out first, so a stream of SIGHUPs would put the end off for ever. */
    if (number == SIGHUP && take_signal(ending_signals(), 0) < 0)
        return WISH_RELOAD;
    /* A second Ctrl+C ends a shutdown that hangs on a dead disk. */
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_sigmask(SIG_UNBLOCK, &interrupt, NULL);
    return WISH_END;
}
