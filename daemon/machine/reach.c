#include "daemon/machine/reach.h"

#include <stdlib.h>

#include "daemon/log.h"

enum {
    /* Checks in a row; a relay that restarts misses one or two. */
    FAILURES_FOR_ALARM = 3
};

static void log_warning_once(struct reach *reach, struct stop_link *link, const char *name, struct recorder *recorder)
{
    char *warning = stop_link_take_warning(link);
    if (warning && text_replace(&reach->warning, warning))
        log_warning(recorder->machine, "the %s: %s", name, warning);
    free(warning);
}

void reach_finish(struct reach *reach)
{
    text_replace(&reach->warning, NULL);
}

void reach_follow(struct reach *reach, struct stop_link *link, struct reach_words words, bool is_needed,
                  struct recorder *recorder)
{
    log_warning_once(reach, link, words.stop, recorder);
    unsigned failures = stop_link_state(link).failures;
    bool is_down = failures > 0;
    bool calls_for_alarm = is_needed && failures >= FAILURES_FOR_ALARM && !reach->alarm_raised;
    if (is_down == reach->was_down && !calls_for_alarm)
        return;
    char *error = stop_link_error(link);
    const char *cause = error ? error : "no answer";
    if (calls_for_alarm)
        recorder_raise(recorder, ALARM_STOP_FAILED, ALARM_WARNING, STOP_NONE,
                       "The machine is running, but its %s is out of reach (%s). %s", words.stop, cause,
                       words.consequence);
    else if (is_down)
        log_warning(recorder->machine, "the %s is out of reach: %s", words.stop, cause);
    else
        log_info(recorder->machine, "the %s answers again", words.stop);
    reach->was_down = is_down;
    reach->alarm_raised = is_down && (reach->alarm_raised || calls_for_alarm);
    free(error);
}
