#include "daemon/outbox/hazards.h"

#include "adapters/net/resolver.h"
#include "daemon/clock.h"
#include "daemon/outbox/wording.h"
#include "daemon/trouble.h"

/* A leap second is no news. */
static const double SMALLEST_TOLD_JUMP_S = 2;
static const double DAY_S = 24 * 3600;
/* A relay in the machine's cabinet takes a while to come up after the control. */
static const double STOP_GRACE_S = 30;

static const struct trouble_kind CLOCK_JUMPED = {
    .name = "clock_jumped",
    .title = "The computer's clock has jumped",
    .lasts_s = 15 * 60,
};

static const struct trouble_kind NAME_NOT_FOUND = {
    .name = "name_not_found",
    .title = "The name {} cannot be looked up",
    .over_title = "The name {} is found again",
};

static const struct trouble_kind STOP_UNREACHABLE = {
    .name = "stop_unreachable",
    .title = "{}: the stop does not answer",
    .over_title = "{}: the stop answers again",
    .is_about_machine = true,
};

static void look_at_clock(void)
{
    static double told_jumped_s;
    double jump_s = clock_jumped_s() - told_jumped_s;
    if (fabs(jump_s) < SMALLEST_TOLD_JUMP_S)
        return;
    told_jumped_s += jump_s;
    struct text span = {0};
    if (fabs(jump_s) < 2 * DAY_S)
        words_append_duration(&span, fabs(jump_s));
    else
        text_appendf(&span, "%.0f days", fabs(jump_s) / DAY_S);
    trouble_raise(&CLOCK_JUMPED, NULL,
                  "It was set %s by %s. The machines are watched as before. Earlier alarms and charts keep the times "
                  "that the clock showed then.",
                  jump_s > 0 ? "forward" : "back", span.failed ? "some time" : span.bytes);
    text_free(&span);
}

static void note_name(const struct name_report *name)
{
    if (!name->is_in_use)
        trouble_forget(&NAME_NOT_FOUND, name->host);
    else if (!name->failure)
        trouble_clear(&NAME_NOT_FOUND, name->host);
    else if (name->has_old_address)
        trouble_raise(&NAME_NOT_FOUND, name->host, "Its last known address is used, because %s.", name->failure);
    else
        trouble_raise(&NAME_NOT_FOUND, name->host,
                      "It cannot be reached, because %s. Check the spelling and the name server, or give its IP "
                      "address in the configuration.",
                      name->failure);
}

void hazards_look(void)
{
    look_at_clock();
    resolver_report(note_name);
}

void hazards_look_at_stop(struct stop_hazard *hazard, const struct machine_status *status, double now_s)
{
    const char *machine = status->config->name;
    bool is_failing = status->armed && status->online && !status->stop_ready;
    if (is_failing && !hazard->is_failing)
        hazard->failing_since_s = now_s;
    hazard->is_failing = is_failing;
    const char *cause = status->texts[STATUS_STOP_MESSAGE];
    if (status->stop_ready)
        trouble_clear(&STOP_UNREACHABLE, machine);
    else if (!status->armed)
        hazards_forget_stop(machine);
    else if (is_failing && now_s - hazard->failing_since_s >= STOP_GRACE_S)
        trouble_raise(&STOP_UNREACHABLE, machine, "The machine is armed, but %s. The cause: %s.",
                      status->has_fallback && status->fallback_ready ? "only its fallback stop could hold it"
                                                                     : "cutwatch could not hold it",
                      cause ? cause : "no answer");
}

void hazards_forget_stop(const char *machine)
{
    trouble_forget(&STOP_UNREACHABLE, machine);
}
