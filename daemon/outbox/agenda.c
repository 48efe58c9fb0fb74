#include "daemon/outbox/agenda.h"

/* Most holds are confirmed within this, and one message then tells the whole story. */
static const double OUTCOME_WAIT_S = 3;
/* After the last repeat, a late outcome or an answer from the phone is still looked for. */
static const double LINGER_S = 3600;
/* Notices that are no warnings wait longer, so that the two together never send more than warnings alone could. */
static const double NOTICE_GROUP_FACTOR = 2;
static const double CLOCK_TOLERANCE_S = 5;

/* What one alarm calls for next. */
struct duty {
    enum errand_kind kind;
    double wait_s;
};

static double raised_s(const struct alarm_record *record)
{
    return record->alarm.time_s - record->clock_jumped_s;
}

static double sent_s(const struct follow_up *follow_up)
{
    return follow_up->sent_s - follow_up->clock_jumped_s;
}

/* A moment in the future means that the clock was set back before the start, which must not put a message off for that
 * long. */
static double wait_after(const struct situation *situation, double since_s, double span_s)
{
    double age_s = situation->now_s - since_s;
    return age_s < -CLOCK_TOLERANCE_S ? 0 : fmax(span_s - age_s, 0);
}

static bool is_pending(enum stop_outcome outcome)
{
    return outcome == STOP_SENT || outcome == STOP_WAITING;
}

static double wait_for_outcome(const struct situation *situation, const struct alarm_record *record)
{
    bool waits = situation->is_for_people && is_pending(record->stop) && record->alarm.kind != ALARM_STOP_FAILED;
    return waits ? wait_after(situation, raised_s(record), OUTCOME_WAIT_S) : 0;
}

static struct duty duty_for_owed(const struct situation *situation, const struct alarm_record *record)
{
    const struct contact_rules *rules = situation->rules;
    bool is_stop = record->alarm.level == ALARM_STOP;
    if (!(rules->send & (is_stop ? SEND_STOPS : SEND_WARNINGS)))
        return (struct duty){ERRAND_CLOSE, 0};
    if (is_stop && rules->is_backup)
        return (struct duty){ERRAND_STAND_BY, 0};
    if (is_stop || !situation->is_for_people)
        return (struct duty){ERRAND_ALARM, wait_for_outcome(situation, record)};
    if (record->acknowledged_by)
        return (struct duty){ERRAND_CLOSE, 0};
    return (struct duty){ERRAND_DIGEST, wait_after(situation, situation->warned_s, rules->group_s)};
}

/* Whoever was called twice, or in another's place, may be on the way to the shop by now. */
static struct duty duty_for_acknowledged(const struct situation *situation, const struct follow_up *follow_up)
{
    if (follow_up->receipt[0])
        return (struct duty){ERRAND_STOP_RINGING, 0};
    bool was_pressed = follow_up->sent_count > (situation->rules->is_backup ? 0 : 1);
    return (struct duty){situation->is_for_people && was_pressed ? ERRAND_ACKNOWLEDGED : ERRAND_CLOSE, 0};
}

static struct duty duty_for_followed(const struct situation *situation, const struct open_alarm *open)
{
    const struct alarm_record *record = &open->record;
    const struct follow_up *follow_up = &open->follow_up;
    /* A program that has gone on with a sister tool needs nobody. A failure is told by an alarm of its own. */
    bool needs_somebody = record->stop != STOP_VARIABLE;
    bool has_news = is_pending(follow_up->told_stop) && !is_pending(record->stop) && record->stop != STOP_FAILED;
    if (situation->is_for_people && follow_up->sent_count > 0 && has_news)
        return (struct duty){ERRAND_OUTCOME, 0};
    if (record->acknowledged_by)
        return duty_for_acknowledged(situation, follow_up);
    if (!needs_somebody)
        return (struct duty){follow_up->receipt[0] ? ERRAND_STOP_RINGING : ERRAND_CLOSE, 0};
    if (follow_up->sent_count == 0)
        return (struct duty){ERRAND_ALARM, fmax(wait_after(situation, raised_s(record), situation->turn_after_s),
                                                wait_for_outcome(situation, record))};
    if (follow_up->sent_count <= situation->rules->repeat_count)
        return (struct duty){ERRAND_REMINDER, wait_after(situation, sent_s(follow_up), situation->rules->repeat_s)};
    return (struct duty){ERRAND_CLOSE, wait_after(situation, sent_s(follow_up), LINGER_S)};
}

static struct duty duty_for(const struct situation *situation, const struct open_alarm *open)
{
    return open->is_owed ? duty_for_owed(situation, &open->record) : duty_for_followed(situation, open);
}

static struct duty duty_for_letters(const struct situation *situation)
{
    const struct letters *letters = situation->letters;
    double group_s = situation->rules->group_s;
    if (letters->count == 0)
        return (struct duty){ERRAND_NONE, INFINITY};
    if (!situation->is_for_people)
        return (struct duty){ERRAND_LETTER, 0};
    for (size_t i = 0; i < letters->count; i++)
        if (letters->items[i].is_warning)
            return (struct duty){ERRAND_DIGEST, wait_after(situation, situation->warned_s, group_s)};
    return (struct duty){ERRAND_DIGEST, wait_after(situation, situation->digested_s, NOTICE_GROUP_FACTOR * group_s)};
}

/* One message serves all of a machine's stops that are due, and those that are followed up fall into step. */
static bool goes_along(const struct situation *situation, const struct open_alarm *open, enum errand_kind kind,
                       const char *machine)
{
    struct duty duty = duty_for(situation, open);
    if (duty.kind != kind)
        return false;
    if (kind == ERRAND_DIGEST)
        return true;
    if (kind == ERRAND_CLOSE || kind == ERRAND_STAND_BY || kind == ERRAND_ACKNOWLEDGED)
        return duty.wait_s == 0;
    bool may_be_early = !open->is_owed && situation->is_for_people;
    return (duty.wait_s == 0 || may_be_early) && text_equal(open->record.alarm.machine, machine);
}

static size_t gather(const struct situation *situation, struct open_alarms *alarms, enum errand_kind kind,
                     const char *machine)
{
    size_t count = 0;
    for (size_t i = 0; i < alarms->count && (situation->is_for_people || count == 0); i++) {
        if (!goes_along(situation, &alarms->items[i], kind, machine))
            continue;
        struct open_alarm chosen = alarms->items[i];
        alarms->items[i] = alarms->items[count];
        alarms->items[count++] = chosen;
    }
    return count;
}

struct errand agenda_next(const struct situation *situation, struct open_alarms *alarms)
{
    struct duty letters = duty_for_letters(situation);
    struct errand errand = {letters.wait_s == 0 ? letters.kind : ERRAND_NONE, 0, letters.wait_s};
    const char *machine = NULL;
    for (size_t i = 0; i < alarms->count; i++) {
        struct duty duty = duty_for(situation, &alarms->items[i]);
        errand.wait_s = fmin(errand.wait_s, duty.wait_s);
        if (duty.wait_s == 0 && duty.kind < errand.kind) {
            errand.kind = duty.kind;
            machine = alarms->items[i].record.alarm.machine;
        }
    }
    errand.alarm_count = gather(situation, alarms, errand.kind, machine);
    return errand;
}
