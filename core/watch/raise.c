/* Words the alarms, and decides the moment of each hold. */
#include "core/watch/watcher_data.h"

static const char *word_alarm(struct text *text, const struct verdict *verdict, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);

static const char *word_alarm(struct text *text, const struct verdict *verdict, const char *format, va_list arguments)
{
    text_free(text);
    if (verdict->tool > 0 && verdict->line > 0)
        text_appendf(text, "Tool %d, line %ld: ", verdict->tool, verdict->line);
    else if (verdict->tool > 0)
        text_appendf(text, "Tool %d: ", verdict->tool);
    else if (verdict->line > 0)
        text_appendf(text, "Line %ld: ", verdict->line);
    size_t start = text->size;
    text_vappendf(text, format, arguments);
    if (text->failed)
        return "There was no memory left to describe this alarm.";
    if (start == 0 && text->bytes[0] >= 'a' && text->bytes[0] <= 'z')
        text->bytes[0] += 'A' - 'a';
    return text->bytes;
}

static void owe_hold(struct watcher *watcher, enum alarm_kind kind)
{
    enum pending_hold hold = kind == ALARM_WEAR ? HOLD_IN_AIR : HOLD_AT_ONCE;
    if (hold <= watcher->pending_hold)
        return;
    watcher->pending_hold = hold;
    watcher->hold_deadline_s = watcher->pace.now_s + watcher->limits.wear_wait_s;
}

void raise_alarm(struct step *step, enum alarm_kind kind, enum alarm_level level, struct evidence evidence,
                 const char *format, ...)
{
    struct watcher *watcher = step->watcher;
    struct verdict *verdict = step->verdict;
    if (watcher->limits.action == ACTION_WARN)
        level = ALARM_WARNING;
    if (level == ALARM_STOP)
        owe_hold(watcher, kind);
    watcher->references.run_is_bad |= kind != ALARM_OFF_PATH && (level == ALARM_STOP || kind != ALARM_OVERLOAD);
    if (verdict->alarm_count == VERDICT_MAX_ALARMS)
        return;

    va_list arguments;
    va_start(arguments, format);
    const char *message = word_alarm(&watcher->messages[verdict->alarm_count], verdict, format, arguments);
    va_end(arguments);

    double friction_pct = larger(watcher->friction.load_pct, 0);
    struct alarm *alarm = &verdict->alarms[verdict->alarm_count++];
    *alarm = alarm_make(kind, level, step->sample->time_s, message);
    alarm->line = verdict->line;
    alarm->tool = verdict->tool;
    alarm->position_mm = verdict->position_mm;
    if (watcher->on_lathe)
        alarm->position_mm.y = NAN;
    alarm->expected_pct = evidence.expected_pct + friction_pct;
    alarm->actual_pct = evidence.actual_pct + friction_pct;
    alarm->duration_s = evidence.duration_s;
}

void raise_wear(struct step *step, enum alarm_level level, const struct wear *wear, double fresh_pct)
{
    const struct alarm_limits *limits = &step->watcher->limits;
    struct comeback *comeback = &step->watcher->comeback;
    if (level == ALARM_STOP && limits->action != ACTION_WARN && comeback->owes_wear_hold) {
        comeback->owes_wear_hold = false;
        owe_hold(step->watcher, ALARM_WEAR);
        return;
    }
    double friction_pct = larger(step->watcher->friction.load_pct, 0);
    struct evidence evidence = {fresh_pct, fresh_pct * (1 + wear->rise), wear->cutting_s};
    struct text advice = {0};
    double minutes_left = wear_minutes_left(wear, limits);
    if (level == ALARM_STOP)
        text_appendf(&advice, " %s %.0f %%: change the tool or its inserts.",
                     wear->rise < limits->wear_stop ? "It is just passing the limit of" : "The limit is",
                     100 * limits->wear_stop);
    else if (minutes_left < 1000)
        text_appendf(&advice, " At this rate it reaches the limit of %.0f %% after about %.0f min more of cutting.",
                     100 * limits->wear_stop, larger(1, minutes_left));
    raise_alarm(step, ALARM_WEAR, level, evidence,
                "the tool is %s. Its cutting load has risen by %.0f %% over %.1f min: the spindle now shows %.0f %% "
                "where it showed %.0f %% with the tool fresh.%s",
                level == ALARM_STOP ? "worn" : "wearing", 100 * wear->rise, wear->cutting_s / 60,
                evidence.actual_pct + friction_pct, fresh_pct + friction_pct,
                advice.bytes && !advice.failed ? advice.bytes : "");
    text_free(&advice);
}

void time_hold(struct step *step)
{
    struct watcher *watcher = step->watcher;
    /* A hold in mid-cut leaves a mark on the part, which a worn tool is not worth. */
    bool out_of_cut = step->in_air || watcher->spindle.phase == SPINDLE_STOPPED ||
                      (watcher->on_lathe && lathe_is_between_cuts(watcher));
    step->verdict->wear_wait_s = out_of_cut ? 0 : watcher->limits.wear_wait_s;
    if (watcher->pending_hold == HOLD_NONE || step->verdict->no_hold)
        return;
    if (watcher->pending_hold == HOLD_IN_AIR && !out_of_cut && watcher->pace.now_s < watcher->hold_deadline_s)
        return;
    step->verdict->hold = true;
    watcher->pending_hold = HOLD_NONE;
}
