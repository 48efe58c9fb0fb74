#include "daemon/outbox/machine_notices.h"

#include "daemon/outbox/wording.h"

/* Some controls call themselves idle for an instant between two programs or at a tool change. */
static const double ENDED_AFTER_S = 2;
/* The last moves of a program go by between two looks. */
static const double COMPLETE_FROM_PROGRESS = 0.98;
static const double COMPLETE_WITHIN_S = 5;

bool machine_is_running(const struct machine_status *status)
{
    return status->online && (status->state == RUN_RUNNING || (status->state == RUN_UNKNOWN && fabs(status->rpm) > 0));
}

const char *machine_condition(const struct machine_status *status)
{
    if (!status->online)
        return "out of contact";
    if (status->state == RUN_UNKNOWN)
        return NULL;
    return status->state == RUN_RUNNING ? "running" : status->state == RUN_HOLD ? "on hold" : "idle";
}

/* One look at a machine. */
struct look {
    struct machine_notices *notices;
    const struct machine_status *status;
    notice_sink *sink;
    void *context;
};

/* Frees the text. */
static void tell(const struct look *look, enum notice_kind kind, const char *headline, struct text *text)
{
    const char *machine = look->status->config->name;
    struct text title = {0};
    if (text_appendf(&title, "%s: %s", machine, headline) && !text->failed)
        look->sink(look->context,
                   &(struct notice){kind, machine, look->notices->program, .title = title.bytes, .text = text->bytes});
    text_free(&title);
    text_free(text);
}

static void append_program(struct text *text, const char *program)
{
    text_appendf(text, "%s", program ? "Program " : "The program");
    if (program)
        words_append_quoted(text, program);
}

static void tell_end(const struct look *look)
{
    const struct machine_notices *notices = look->notices;
    bool is_complete = notices->progress >= COMPLETE_FROM_PROGRESS || notices->seconds_left <= COMPLETE_WITHIN_S;
    bool is_early = !is_complete && isfinite(notices->progress);
    struct text text = {0};
    append_program(&text, notices->program);
    text_appendf(&text, " %s after ", is_complete ? "finished" : "ended");
    words_append_duration(&text, notices->seen_s - notices->stood_s - notices->began_s);
    if (is_early)
        text_appendf(&text, ", only %.0f %% through", floor(100 * notices->progress));
    text_appendf(&text, ".");
    tell(look, NOTICE_FINISHED, is_complete ? "Job finished" : is_early ? "Job ended early" : "Job ended", &text);
}

static void tell_idle(const struct look *look)
{
    const struct machine_status *status = look->status;
    const char *control_alarm = status->texts[STATUS_CONTROL_ALARM];
    bool is_on_hold = status->state == RUN_HOLD;
    struct text text = {0};
    text_appendf(&text, "It has not run for ");
    words_append_duration(&text, look->notices->stood_s);
    text_appendf(&text, ".");
    if (is_on_hold) {
        text_appendf(&text, " ");
        append_program(&text, look->notices->program);
        text_appendf(&text, " is on hold");
        if (status->line >= 0)
            text_appendf(&text, " at line %ld", status->line);
        text_appendf(&text, ".");
    }
    if (control_alarm && control_alarm[0]) {
        text_appendf(&text, " The control says: ");
        words_append_quoted(&text, control_alarm);
    }
    tell(look, NOTICE_IDLE, is_on_hold ? "Waiting on hold" : "Machine idle", &text);
}

static void tell_unprotected(const struct look *look)
{
    const struct machine_status *status = look->status;
    const char *job_message = status->job_state != JOB_READY ? status->texts[STATUS_JOB_MESSAGE] : NULL;
    const char *reason = job_message ? job_message : status->activity;
    struct text text = {0};
    append_program(&text, look->notices->program);
    text_appendf(&text, " has cut for ");
    words_append_duration(&text, look->notices->unprotected_s);
    text_appendf(&text, " without protection: a collision or a broken tool may go unnoticed.");
    if (reason) {
        text_appendf(&text, " Why: ");
        words_append_quoted(&text, reason);
    }
    tell(look, NOTICE_UNPROTECTED, "Cutting unprotected", &text);
}

static void follow_running(const struct look *look, const struct notice_config *config, double step_s)
{
    struct machine_notices *notices = look->notices;
    const struct machine_status *status = look->status;
    const char *program = status->texts[STATUS_PROGRAM];
    /* Subprograms change the name in mid-cycle, so only a new cycle's program is news. */
    bool is_new_program = program && text_replace(&notices->program, program) && !notices->is_in_cycle;
    if (!notices->is_in_cycle) {
        notices->began_s = notices->seen_s;
        notices->progress = notices->seconds_left = NAN;
    }
    if (isfinite(status->progress)) {
        notices->progress = status->progress;
        notices->seconds_left = status->seconds_left;
    }
    notices->is_in_cycle = notices->has_run = true;
    notices->stood_s = notices->idle_s = 0;

    if (status->protecting || (is_new_program && notices->is_unprotected_told)) {
        notices->unprotected_s = 0;
        notices->is_unprotected_told = false;
    } else if (status->rpm != 0) {
        notices->unprotected_s += step_s;
    }
    if (config->unprotected_s > 0 && notices->unprotected_s >= config->unprotected_s && !notices->is_unprotected_told) {
        notices->is_unprotected_told = true;
        tell_unprotected(look);
    }
}

static void follow_standing(const struct look *look, const struct notice_config *config, double step_s)
{
    struct machine_notices *notices = look->notices;
    const struct machine_status *status = look->status;
    notices->stood_s += step_s;
    notices->idle_s = status->online && status->state == RUN_IDLE ? notices->idle_s + step_s : 0;
    if (notices->is_in_cycle && notices->idle_s >= ENDED_AFTER_S) {
        notices->is_in_cycle = false;
        if (status->stopped_by == 0)
            tell_end(look);
    }
    if (notices->has_run && status->online && notices->stood_s >= config->idle_s) {
        notices->has_run = notices->is_unprotected_told = false;
        notices->unprotected_s = 0;
        if (status->stopped_by == 0)
            tell_idle(look);
    }
}

void machine_notices_step(struct machine_notices *notices, const struct notice_config *config,
                          const struct machine_status *status, double now_s, notice_sink *sink, void *context)
{
    const struct look look = {notices, status, sink, context};
    double step_s = notices->seen_s > 0 ? now_s - notices->seen_s : 0;
    notices->seen_s = now_s;
    if (machine_is_running(status))
        follow_running(&look, config, step_s);
    else
        follow_standing(&look, config, step_s);
}

void machine_notices_free(struct machine_notices *notices)
{
    text_replace(&notices->program, NULL);
}
