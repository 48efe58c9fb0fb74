#include "tests/support/shop_run.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "core/base/numbers.h"
#include "tests/support/check.h"

#define TICK_S 0.01

enum {
    HISTORY = 128
};

static const double rapid_mm_min = 12000;
static const double ramp_rpm_s = 2500;
static const double ordinary_wear = 0.04;
static const struct vec3 edit_mm = {0, 0, -1.5};

struct state {
    const struct shop_job *job;
    const struct shop_machine *machine;
    const struct shop_order *order;
    struct shop_run run;
    uint64_t seed;
    long tick;

    const struct waypoint *point; /* that the tool is heading for */
    size_t furthest;
    struct vec3 command_mm;
    struct vec3 commands_mm[HISTORY];
    const struct waypoint *points[HISTORY];
    double cuts_pct[HISTORY][2]; /* as it should be, and with the fault */
    struct vec3 position_mm;
    double speed_mm_min;
    double override;
    double rpm;
    double wanted_rpm;
    enum run_state run_state;
    bool edited;

    double meter[3][2]; /* value and slope, of the two cuts and of the spindle's acceleration */
    double work_share;  /* of the main tool's cutting path that is done */
    double work_mm;
    double worn_from_share;
    double edge_share;
    double visible_s;
    double collision_pct;
    double clean_peak_pct;

    double next_sample_s;
    double next_position_s;
    double next_disturbance_s;
    double silent_until_s;
    struct vec3 reported_mm;
};

static double now_s(const struct state *state)
{
    return (double)state->tick * TICK_S;
}

static void cut_kw(const struct state *state, const struct waypoint *point, double feed_mm_min, double *shear_kw,
                   double *edge_kw)
{
    const struct shop_machine *machine = state->machine;
    int flutes = state->job->tools[point->tool - 1].flutes;
    *shear_kw = point->section_mm2 * feed_mm_min / 60 * machine->shear_n_mm2 * 1e-6;
    *edge_kw = feed_mm_min > 0 ? point->contact_mm2 * flutes * point->rpm / 60 * machine->edge_n_mm * 1e-6 : 0;
}

static double wear_rise(const struct state *state)
{
    const struct shop_order *order = state->order;
    if (state->point->tool != state->job->main_tool)
        return 0;
    if (order->fault != FAULT_WEAR)
        return ordinary_wear * state->work_share;
    double age = (state->work_share - state->worn_from_share) / order->fault_share;
    return 0.35 * (0.15 * age + 0.85 * age * age * age);
}

static void cut(struct state *state, double feed_mm_min)
{
    const struct waypoint *point = state->point;
    const struct shop_order *order = state->order;
    double shear_kw = 0;
    double edge_kw = 0;
    if (point >= state->job->path + state->furthest)
        cut_kw(state, point, feed_mm_min, &shear_kw, &edge_kw);
    double rise = wear_rise(state);
    double hardness = order->hardness * (1 + 0.025 * sin(state->command_mm.x / 23 + state->command_mm.y / 17));
    double *cuts_pct = state->cuts_pct[state->tick % HISTORY];
    cuts_pct[0] = cuts_pct[1] = hardness * (shear_kw + edge_kw * (1 + rise / state->edge_share)) * 100 /
                                spindle_rated_kw(&state->machine->spindle, point->rpm) *
                                pow(point->rpm / 3000, state->machine->speed_exponent);
    if (order->fault == FAULT_WEAR) {
        state->run.opens_s = rise >= 0.1 ? smaller(state->run.opens_s, now_s(state)) : state->run.opens_s;
        state->run.due_s = rise >= 0.35 ? smaller(state->run.due_s, now_s(state)) : state->run.due_s;
        return;
    }
    bool ripe = point->tool == state->job->main_tool && feed_mm_min > 0 &&
                (order->fault == FAULT_MISSING_TOOL || state->work_share >= order->fault_share);
    if (order->fault != FAULT_NONE && ripe && isinf(state->run.opens_s))
        state->run.opens_s = now_s(state);
    double since_s = now_s(state) - state->run.opens_s;
    if (since_s >= 0 && order->fault == FAULT_COLLISION && since_s < 4)
        cuts_pct[1] +=
            feed_mm_min > 0 ? larger(state->collision_pct, 1.3 * cuts_pct[0]) * smaller(1, since_s / 0.3) : 0;
    else if (since_s >= 0 && order->fault != FAULT_COLLISION && point->tool == state->job->main_tool)
        cuts_pct[1] = 0;
}

static void run_meter(struct state *state, double acceleration_pct)
{
    const struct shop_machine *machine = state->machine;
    const double *late_pct =
        state->cuts_pct[(state->tick + HISTORY - (long)((machine->delay_s + machine->rounding_s / 2) / TICK_S)) %
                        HISTORY];
    const double inputs_pct[3] = {late_pct[0], late_pct[1], acceleration_pct};
    for (int i = 0; i < 3; i++) {
        double *filter = state->meter[i];
        filter[1] += TICK_S * machine->natural_rad_s *
                     (machine->natural_rad_s * (inputs_pct[i] - filter[0]) - 2 * machine->damping * filter[1]);
        filter[0] += TICK_S * filter[1];
    }
    state->clean_peak_pct = larger(state->meter[0][0], state->clean_peak_pct * (1 - TICK_S));
}

static struct vec3 reported_position(struct state *state)
{
    const struct shop_machine *machine = state->machine;
    bool is_new = now_s(state) >= state->next_position_s;
    if (is_new) {
        struct vec3 mm = vec3_add(state->position_mm, machine->offset_mm);
        mm.z += machine->offset_mm.x != 0 ? 61.3 + 17.7 * (state->point->tool * 7 % 5) : 0;
        state->reported_mm =
            (struct vec3){round(mm.x * 1000) / 1000, round(mm.y * 1000) / 1000, round(mm.z * 1000) / 1000};
        state->next_position_s = now_s(state) + machine->position_s - machine->sample_s / 2;
    }
    bool blank = isnan(machine->position_s) || (!is_new && machine->blank_between_positions);
    return blank ? (struct vec3){NAN, NAN, NAN} : state->reported_mm;
}

static void set_deadline(struct state *state)
{
    struct shop_run *run = &state->run;
    enum fault fault = state->order->fault;
    double sample_s = state->machine->sample_s;
    double excess_pct = state->meter[1][0] - state->meter[0][0];
    if (now_s(state) < run->opens_s || isfinite(run->due_s))
        return;
    if (fault == FAULT_COLLISION && state->meter[1][0] > 1.6 * state->clean_peak_pct + 8 && excess_pct > 8)
        run->due_s = now_s(state) + 2.4 * sample_s;
    state->visible_s += excess_pct < -6 ? sample_s : 0;
    if ((fault == FAULT_BREAKAGE && state->visible_s >= 3) || (fault == FAULT_MISSING_TOOL && state->visible_s >= 12))
        run->due_s = now_s(state);
}

static void record(struct state *state, const struct waypoint *point)
{
    const struct shop_machine *machine = state->machine;
    struct sample sample = sample_unavailable(now_s(state));
    double friction_pct = machine->friction_pct * (0.3 + 0.7 * pow(state->rpm / 3000, 1.3)) *
                          (0.92 + 0.08 * exp(-now_s(state) / 400)) * (state->rpm > 0);
    double load_pct = friction_pct + state->meter[1][0] + state->meter[2][0];
    load_pct += state->rpm > 0 ? hypot(machine->noise_pct, 0.025 * load_pct) * random_normal(&state->seed) : 0;
    sample.load_pct = larger(0, machine->whole_pct ? round(load_pct) : round(10 * load_pct) / 10);
    sample.rpm = round(state->rpm * (1 - 0.0001 * state->meter[1][0] + 0.0005 * random_normal(&state->seed)));
    sample.position_mm = reported_position(state);
    sample.feed_mm_min = machine->tells_feed ? round(state->speed_mm_min) : NAN;
    sample.tool = machine->tells_tool ? point->tool : TOOL_UNKNOWN;
    sample.state = machine->tells_state ? state->run_state : RUN_UNKNOWN;
    long line = (long)smaller((double)(point->line + machine->lines_ahead), (double)state->job->line_count);
    if (machine->lines != LINES_NONE)
        sample.line = machine->lines == LINES_AS_LABELS && point->label >= 0 ? 5 * line : line;

    struct shop_run *run = &state->run;
    shop_require(ARRAY_RESERVE(run->records, run->capacity, run->count + 1), "memory");
    run->records[run->count++] =
        (struct shop_record){sample, point->line, state->meter[1][0], point->tapping, wear_rise(state)};
    set_deadline(state);
}

/* The axes follow the mean of the last commands, which limits their acceleration and rounds the corners. */
static void tick(struct state *state, double feed_mm_min)
{
    const struct shop_machine *machine = state->machine;
    state->commands_mm[state->tick % HISTORY] =
        state->edited ? vec3_add(state->command_mm, edit_mm) : state->command_mm;
    state->points[state->tick % HISTORY] = state->point;
    long span = (long)smaller((double)state->tick + 1, round(machine->rounding_s / TICK_S));
    struct vec3 sum_mm = {0};
    for (long age = 0; age < span; age++)
        sum_mm = vec3_add(sum_mm, state->commands_mm[(state->tick - age) % HISTORY]);
    struct vec3 position_mm = vec3_scale(sum_mm, 1.0 / (double)span);
    state->speed_mm_min = state->tick > 0 ? vec3_distance(position_mm, state->position_mm) / TICK_S * 60 : 0;
    state->position_mm = position_mm;

    double change_rpm = clamp(state->wanted_rpm - state->rpm, -ramp_rpm_s * TICK_S, ramp_rpm_s * TICK_S);
    state->rpm += change_rpm;
    cut(state, feed_mm_min);
    run_meter(state, 140 * fabs(change_rpm) / (ramp_rpm_s * TICK_S));
    if (now_s(state) >= state->next_sample_s) {
        bool disturbed = state->order->disturbed;
        state->next_sample_s = now_s(state) + machine->sample_s * random_between(&state->seed, 0.82, 1.1);
        /* A sample lost between a fault's showing and its deadline would make that unfair. */
        bool lost = disturbed && isinf(state->run.due_s) &&
                    (now_s(state) < state->silent_until_s || random_between(&state->seed, 0, 1) < 0.01);
        if (!lost && (double)state->furthest >= state->order->first_share * (double)state->job->point_count)
            record(state, state->points[(state->tick - span / 2) % HISTORY]);
    }
    state->tick++;
}

static void stand(struct state *state, double seconds, enum run_state run_state)
{
    state->run_state = run_state;
    for (long ticks = (long)(seconds / TICK_S); ticks > 0 || state->rpm != state->wanted_rpm; ticks--)
        tick(state, 0);
    state->run_state = RUN_RUNNING;
}

static void set_spindle(struct state *state, double rpm, enum run_state run_state)
{
    state->wanted_rpm = rpm;
    stand(state, 0, run_state);
    stand(state, 0.5, run_state);
}

static void rapid_to(struct state *state, struct vec3 end_mm, double speed_mm_min)
{
    for (int ticks = (int)(state->machine->rounding_s / TICK_S); ticks > 0; ticks--)
        tick(state, 0);
    double step_mm = speed_mm_min / 60 * TICK_S;
    for (struct vec3 left = vec3_sub(end_mm, state->command_mm); vec3_length(left) > 1e-9;
         left = vec3_sub(end_mm, state->command_mm)) {
        struct vec3 step = vec3_scale(left, smaller(1, step_mm / vec3_length(left)));
        if (state->machine->dogleg_rapids)
            step = (struct vec3){clamp(left.x, -step_mm, step_mm), clamp(left.y, -step_mm, step_mm),
                                 clamp(left.z, -step_mm, step_mm)};
        state->command_mm = vec3_add(state->command_mm, step);
        tick(state, 0);
    }
}

/* Up, across and down again, by hand or in the control's own approach. */
static void detour_to(struct state *state, struct vec3 end_mm, enum run_state run_state)
{
    const struct vec3 corners_mm[] = {
        {state->command_mm.x, state->command_mm.y, 60}, {-80, 150, 60}, {end_mm.x, end_mm.y, 60}, end_mm};
    for (size_t i = 0; i < ARRAY_LENGTH(corners_mm); i++) {
        set_spindle(state, i < 3 ? 0 : state->point->rpm, run_state);
        state->run_state = run_state;
        rapid_to(state, corners_mm[i], 3000);
    }
    stand(state, 1, run_state);
}

static void operate(struct state *state)
{
    enum event event = state->order->event;
    state->run.event_s = now_s(state);
    state->edited = event == EVENT_EDIT;
    if (event == EVENT_RESTART)
        state->point -= (size_t)smaller(800, (double)(state->point - state->job->path) - 20);
    if (event == EVENT_INSERT_CHANGE)
        state->worn_from_share = state->work_share;
    if (event != EVENT_EDIT)
        detour_to(state, state->point[-1].position_mm, event == EVENT_RESTART ? RUN_IDLE : RUN_HOLD);
    if (event == EVENT_INSERT_CHANGE)
        state->run.opens_s = state->run.due_s = INFINITY;
}

static void disturb(struct state *state)
{
    if (!state->order->disturbed || now_s(state) < state->next_disturbance_s || state->point->tapping)
        return;
    state->next_disturbance_s = now_s(state) + random_between(&state->seed, 20, 90);
    double choice = random_between(&state->seed, 0, 1);
    if (choice < 0.25)
        state->silent_until_s = now_s(state) + 2;
    else if (choice < 0.5)
        stand(state, random_between(&state->seed, 3, 25), RUN_HOLD);
    else
        state->override = round(random_between(&state->seed, 5, 12)) / 10;
}

/* Moves on for one tick, or to the end of the feed moves. */
static void feed(struct state *state)
{
    const struct waypoint *end = state->job->path + state->job->point_count;
    double feed_mm_min = state->point->feed_mm_min * (state->point->tapping ? 1 : state->override);
    double left_mm = feed_mm_min / 60 * TICK_S;
    while (left_mm >= vec3_distance(state->command_mm, state->point->position_mm)) {
        const struct waypoint *reached = state->point;
        left_mm -= vec3_distance(state->command_mm, reached->position_mm);
        state->command_mm = reached->position_mm;
        if (reached >= state->job->path + state->furthest) {
            state->furthest = (size_t)(reached - state->job->path) + 1;
            if (reached->tool == state->job->main_tool && reached->section_mm2 > 0)
                state->work_share += vec3_distance(reached->position_mm, reached[-1].position_mm) / state->work_mm;
        }
        if (++state->point == end || state->point->feed_mm_min == 0)
            return;
    }
    struct vec3 way = vec3_sub(state->point->position_mm, state->command_mm);
    state->command_mm = vec3_add(state->command_mm, vec3_scale(way, left_mm / vec3_length(way)));
    tick(state, feed_mm_min);
}

/* Returns the main tool's mean power. */
static double survey(struct state *state)
{
    const struct shop_job *job = state->job;
    double sums_kw[2] = {0};
    double count = 0;
    for (size_t i = 1; i < job->point_count; i++) {
        const struct waypoint *point = &job->path[i];
        double kw[2];
        if (point->tool != job->main_tool || point->section_mm2 == 0)
            continue;
        cut_kw(state, point, point->feed_mm_min, &kw[0], &kw[1]);
        sums_kw[0] += kw[0];
        sums_kw[1] += kw[1];
        state->work_mm += vec3_distance(point->position_mm, point[-1].position_mm);
        count++;
    }
    state->edge_share = sums_kw[1] / (sums_kw[0] + sums_kw[1]);
    return (sums_kw[0] + sums_kw[1]) / count;
}

struct shop_run shop_run_job(const struct shop_job *job, const struct shop_machine *machine,
                             const struct shop_order *order)
{
    struct state state = {.job = job,
                          .machine = machine,
                          .order = order,
                          .run = {.opens_s = INFINITY, .due_s = INFINITY, .event_s = INFINITY},
                          .seed = order->seed,
                          .point = job->path,
                          .command_mm = job->path[0].position_mm,
                          .override = 1,
                          .run_state = RUN_RUNNING,
                          .next_disturbance_s = 30};
    survey(&state);
    state.collision_pct = random_between(&state.seed, 18, 60);
    for (int tool = 0; state.point < job->path + job->point_count;) {
        if (state.point->tool != tool) {
            const struct waypoint *first = state.point;
            state.point -= tool > 0;
            set_spindle(&state, 0, RUN_RUNNING);
            state.point = first;
            stand(&state, 4, RUN_RUNNING);
            set_spindle(&state, first->rpm, RUN_RUNNING);
            tool = first->tool;
        }
        if (order->event != EVENT_NONE && state.work_share >= order->event_share && isinf(state.run.event_s))
            operate(&state);
        if (state.point->feed_mm_min > 0) {
            disturb(&state);
            feed(&state);
        } else {
            rapid_to(&state, state.point->position_mm, rapid_mm_min);
            stand(&state, machine->rounding_s, RUN_RUNNING);
            state.point++;
        }
    }
    state.point--;
    set_spindle(&state, 0, RUN_RUNNING);
    stand(&state, 2, RUN_IDLE);
    return state.run;
}

void shop_run_free(struct shop_run *run)
{
    free(run->records);
}

struct shop_machine shop_machine_pick(const struct shop_job *job, uint64_t seed)
{
    uint64_t *random = &seed;
    struct shop_machine machine = {.tells_feed = true, .tells_state = true, .tells_tool = true};
    machine.sample_s = random_between(random, 0, 1) < 0.7 ? 0.2 : 0.1;
    machine.lines = random_between(random, 0, 1) < 0.5 ? LINES_NONE : LINES_OF_FILE;
    if (random_between(random, 0, 1) < 0.5) {
        machine.offset_mm.x = random_between(random, -500, -100);
        machine.offset_mm.y = random_between(random, -300, -50);
        machine.offset_mm.z = random_between(random, -450, -250);
    }
    machine.dogleg_rapids = random_between(random, 0, 1) < 0.3;
    machine.rounding_s = random_between(random, 0.04, 0.14);
    machine.shear_n_mm2 = random_between(random, 1700, 2600);
    machine.edge_n_mm = random_between(random, 20, 55);
    machine.speed_exponent = random_between(random, -0.4, 0.1);
    machine.friction_pct = random_between(random, 3, 12);
    machine.delay_s = random_between(random, 0.02, 0.25);
    machine.natural_rad_s = random_between(random, 7, 16);
    machine.damping = random_between(random, 0.45, 1.2);
    machine.noise_pct = random_between(random, 0.2, 0.8);
    machine.whole_pct = random_between(random, 0, 1) < 0.6;
    struct state state = {.job = job, .machine = &machine};
    machine.spindle = (struct spindle){survey(&state) / random_between(random, 0.11, 0.3), 1000};
    return machine;
}

struct shop_order shop_order_pick(enum fault fault, uint64_t seed)
{
    struct shop_order order = {.seed = seed, .disturbed = true, .fault = fault};
    order.hardness = random_between(&order.seed, 0.85, 1.15);
    order.fault_share = random_between(&order.seed, fault == FAULT_WEAR ? 0.65 : 0.1, 0.9);
    return order;
}
