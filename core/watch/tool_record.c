#include "core/watch/tool_record.h"

#include <string.h>

#include "core/watch/friction.h"

static const double check_s = 8;
/* Wear does not heal: a fall of this much across a pause is a new edge. */
static const double new_edge_fall = 0.08;
static const double restart_doubt = 0.25;
static const double blank_doubt = 0.04;
static const double feed_memory_s = 20;
/* A reference that was taken this far from the programmed feed is none to go by on later parts. */
static const double far_log_feed = 0.3;
static const double most_override_doubt = 0.3;
static const double wide_limit = 0.45;

static double unseen_rise(double seconds)
{
    return smaller(0.3, 0.01 * sqrt(seconds));
}

void tool_note_unseen_cutting(struct tool_record *tool, double seconds)
{
    for (int i = 0; i < tool->speed_count; i++)
        calibration_loosen(&tool->speeds[i].calibration, unseen_rise(seconds));
}

bool tool_select_speed(struct tool_record *tool, double rpm)
{
    for (int i = 0; i < tool->speed_count; i++) {
        if (!speeds_are_alike(tool->speeds[i].calibration.rpm, rpm))
            continue;
        if (i > 0) {
            struct tool_speed chosen = tool->speeds[i];
            memmove(&tool->speeds[1], &tool->speeds[0], (size_t)i * sizeof chosen);
            calibration_loosen(&chosen.calibration, unseen_rise(tool->cutting_s - chosen.left_at_s));
            tool->speeds[0] = chosen;
        }
        tool->speeds[0].left_at_s = tool->cutting_s;
        return true;
    }
    return false;
}

void tool_add_speed(struct tool_record *tool, double rpm, const struct gain_prior *prior)
{
    tool->speed_count += tool->speed_count < TOOL_SPEEDS;
    memmove(&tool->speeds[1], &tool->speeds[0], (size_t)(tool->speed_count - 1) * sizeof tool->speeds[0]);
    tool->speeds[0] = (struct tool_speed){.left_at_s = tool->cutting_s};
    calibration_start(&tool->speeds[0].calibration, rpm, prior);
}

static double log_feed_of(const struct lesson *lesson)
{
    return log(clamp(lesson->feed_ratio, 0.1, 3));
}

static void note_feed(struct tool_speed *speed, const struct lesson *lesson)
{
    const struct calibration *calibration = &speed->calibration;
    double memory_s = calibration_is_mature(calibration) ? feed_memory_s : calibration->learned_s;
    double share = smaller(1, lesson->seconds / larger(memory_s, 1e-3));
    speed->log_feed += (log_feed_of(lesson) - speed->log_feed) * share;
    if (!calibration_is_mature(calibration))
        speed->fresh_log_feed = speed->log_feed;
}

/* The two terms do not quite say how the load follows the feed, and what they miss at a lower one looks like wear. */
static double override_doubt(const struct tool_speed *speed, double log_feed)
{
    return clamp(0.2 * (speed->fresh_log_feed - log_feed - 0.1), 0, most_override_doubt);
}

static void restart_speeds(struct tool_record *tool)
{
    for (int i = 0; i < tool->speed_count; i++) {
        struct tool_speed *speed = &tool->speeds[i];
        if (speed->calibration.learned_s == 0)
            continue;
        struct gains fresh = calibration_fresh_gains(&speed->calibration);
        fresh = (struct gains){fresh.shear / (1 + speed->base_rise), fresh.edge / (1 + speed->base_rise)};
        /* Handed on from part to part, it would gather every part's error, and a sound tool would end up worn. */
        if (calibration_is_mature(&speed->calibration) && !speed->earlier_holds)
            speed->earlier = fresh;
        speed->earlier_holds = false;
        /* The tool may be as worn as it was, or new. */
        struct gain_prior prior = {fresh, restart_doubt + larger(0, tool->wear.rise) / 2};
        calibration_start(&speed->calibration, speed->calibration.rpm, &prior);
        speed->base_rise = 0;
        speed->entered_in_book = false;
    }
    tool->check_left_s = 0;
}

void tool_begin_part(struct tool_record *tool)
{
    if (tool->wear.rise > 0)
        tool->wear.rise = larger(0, tool->wear.rise - override_doubt(&tool->speeds[0], tool->speeds[0].log_feed));
    restart_speeds(tool);
    tool->on_new_part = tool->speed_count > 0;
    tool->cutting_s = tool->protected_s = 0;
    for (int i = 0; i < tool->speed_count; i++)
        tool->speeds[i].left_at_s = 0;
}

void tool_begin_turned_part(struct tool_record *tool)
{
    /* The insert that gave the reference was not fresh. */
    if (tool->wear.rise < -2 * new_edge_fall)
        tool_renew(tool);
    calibration_loosen(&tool->speeds[0].calibration, blank_doubt + larger(0, tool->wear.rise));
    tool->cutting_s = tool->protected_s = tool->speeds[0].left_at_s = 0;
}

void tool_renew(struct tool_record *tool)
{
    restart_speeds(tool);
    tool->wear = (struct wear){0};
    tool->ledger = (struct ledger){0};
    tool->on_new_part = false;
}

void tool_note_pause(struct tool_record *tool)
{
    tool->wear.awaits_operator = false;
    if (tool->speed_count == 0 || tool->wear.rise < new_edge_fall || tool->check_left_s > 0)
        return;
    tool->check_left_s = check_s;
    tool->rise_before_pause = tool->wear.rise;
    for (int i = 0; i < tool->speed_count; i++)
        calibration_loosen(&tool->speeds[i].calibration, tool->wear.rise);
}

/* A harder blank looks like wear, so a new part never starts with more than the last one ended with. */
static enum tool_news carry_wear_over(struct tool_record *tool, const struct alarm_limits *limits)
{
    struct tool_speed *speed = &tool->speeds[0];
    double earlier_pct = gains_load_pct(speed->earlier, speed->calibration.typical);
    tool->on_new_part = false;
    if (!(earlier_pct > 0))
        return TOOL_NO_NEWS;
    double rise = gains_load_pct(calibration_gains(&speed->calibration), speed->calibration.typical) / earlier_pct - 1;
    double seen = tool->wear.rise;
    if (rise < seen - new_edge_fall)
        tool->wear = (struct wear){0};
    else
        tool->wear.rise = clamp(rise, 0, larger(0, seen));
    speed->earlier_holds = tool->wear.rise == rise || fabs(speed->fresh_log_feed) > far_log_feed;
    return rise > larger(limits->wear_stop, seen + 0.3) ? TOOL_STARTS_HEAVY : TOOL_NO_NEWS;
}

/* False while the verdict on the insert is still out. */
static bool check_after_pause(struct tool_record *tool, double rise, double seconds)
{
    if (tool->check_left_s <= 0)
        return true;
    tool->check_left_s -= seconds;
    if (tool->check_left_s > 0)
        return false;
    if (tool->rise_before_pause - rise < larger(new_edge_fall, tool->rise_before_pause / 2))
        return true;
    tool_renew(tool);
    return false;
}

/* Nothing where the model fits and the cut is heavy. In a light cut, one count of friction is a good part of the load.
 */
static double rise_doubt(const struct tool_speed *speed, const struct lesson *lesson)
{
    double fresh_pct = gains_load_pct(calibration_fresh_gains(&speed->calibration), speed->calibration.typical);
    return larger(0, 1 / fresh_pct - 0.1) + 1.5 * larger(0, lesson->scatter - 0.09);
}

static enum tool_news note_rise(struct tool_record *tool, double rise, double doubt, double seconds,
                                const struct alarm_limits *limits)
{
    enum wear_news news = wear_update(&tool->wear, rise, doubt, seconds, limits);
    return news == WEAR_STOP ? TOOL_WEAR_STOP : news == WEAR_WARNING ? TOOL_WEAR_WARNING : TOOL_NO_NEWS;
}

enum tool_news tool_learn(struct tool_record *tool, const struct lesson *lesson, const struct alarm_limits *limits,
                          double *error)
{
    struct tool_speed *speed = &tool->speeds[0];
    bool was_mature = calibration_is_mature(&speed->calibration);
    *error = calibration_learn(&speed->calibration, lesson);
    note_feed(speed, lesson);
    if (!calibration_is_mature(&speed->calibration))
        return TOOL_NO_NEWS;
    if (!was_mature) {
        /* The meter's scale at a new speed is learned on the tool as it is, so its wear has to be carried across. */
        speed->base_rise = wear_expected_rise(&tool->wear, speed->calibration.learned_s);
        if (!tool->on_new_part)
            return TOOL_NO_NEWS;
        enum tool_news news = carry_wear_over(tool, limits);
        speed->base_rise = larger(0, tool->wear.rise);
        return news;
    }
    double rise = (1 + speed->base_rise) * (1 + calibration_rise(&speed->calibration)) - 1;
    if (!check_after_pause(tool, rise, lesson->seconds))
        return TOOL_NO_NEWS;
    double feed_doubt = larger(override_doubt(speed, speed->log_feed), override_doubt(speed, log_feed_of(lesson)));
    /* Whoever has set a tight limit does not want it put off by much. */
    double doubt = rise_doubt(speed, lesson) + feed_doubt * smaller(1, square(limits->wear_stop / wide_limit));
    return note_rise(tool, rise, doubt, lesson->seconds, limits);
}

enum tool_news tool_learn_turning(struct tool_record *tool, const struct lesson *lesson, double doubt,
                                  const struct alarm_limits *limits, double *error)
{
    *error = calibration_learn(&tool->speeds[0].calibration, lesson);
    if (tool->ledger.fresh_pct == 0)
        return TOOL_NO_NEWS;
    /* Wear does not heal, so the insert has been changed. The ledger holds for the new one too. */
    if (tool->wear.warned_at > 0 && tool->ledger.rise < tool->wear.warned_at / 3) {
        restart_speeds(tool);
        tool->wear = (struct wear){0};
    }
    return note_rise(tool, tool->ledger.rise, doubt + larger(0, 1.5 / tool->ledger.fresh_pct - 0.1), lesson->seconds,
                     limits);
}
