/* The part of a snapshot that is about the spindle, its meter and the detectors. */
#include "core/watch/snapshot_parts.h"

void pack_streak(struct packer *packer, struct streak *streak)
{
    PACK_INT(packer, streak->readings);
    PACK_FLAGS(packer, &streak->raised);
    PACK_NUMBERS(packer, &streak->since_s, &streak->seen_at_s, &streak->quiet_s);
}

static void pack_shortfall(struct packer *packer, struct shortfall *shortfall)
{
    PACK_INT(packer, shortfall->samples);
    PACK_FLAGS(packer, &shortfall->raised);
    PACK_NUMBERS(packer, &shortfall->due_s, &shortfall->sure_s, &shortfall->due_mm, &shortfall->air_allowance_s,
                 &shortfall->expected_pct_s, &shortfall->cutting_pct_s, &shortfall->loaded_s);
}

void pack_detectors(struct packer *packer, struct watcher *watcher)
{
    pack_streak(packer, &watcher->excess);
    pack_streak(packer, &watcher->stall);
    pack_streak(packer, &watcher->overload);
    pack_streak(packer, &watcher->near_overload);
    pack_streak(packer, &watcher->axes.streak);
    pack_doubles(packer, watcher->axes.resting_pct, 3);
    PACK_NUMBERS(packer, &watcher->axes.speed_mm_s);
    pack_shortfall(packer, &watcher->shortfall);
    pack_shortfall(packer, &watcher->slow_shortfall);
}

static void pack_friction(struct packer *packer, struct friction *friction)
{
    struct friction_curve *curve = &friction->curve;
    PACK_WHOLE(packer, curve->count, 0, FRICTION_SPEEDS);
    for (int i = 0; i < curve->count; i++)
        PACK_NUMBERS(packer, &curve->points[i].rpm, &curve->points[i].load_pct);
    PACK_NUMBERS(packer, &curve->noise_pct, &friction->rpm, &friction->load_pct, &friction->doubt_pct,
                 &friction->read_at_s);
    PACK_WHOLE(packer, friction->reading_count, 0, INT16_MAX);
    pack_floats(packer, friction->readings_pct, FRICTION_READINGS);
}

void pack_spindle(struct packer *packer, struct watcher *watcher)
{
    struct spindle_state *spindle = &watcher->spindle;
    PACK_WHOLE(packer, spindle->phase, 0, SPINDLE_STEADY);
    PACK_INT(packer, spindle->samples_since_change);
    PACK_FLAGS(packer, &spindle->just_settled, &spindle->started_from_rest);
    PACK_NUMBERS(packer, &spindle->rpm, &spindle->phase_since_s, &spindle->changed_at_s, &spindle->ramped_at_s,
                 &spindle->owed_until_s, &spindle->least_load_pct, &spindle->peak_load_pct, &spindle->falling_load_pct,
                 &spindle->fell_at_s);
    pack_friction(packer, &watcher->friction);
}

static void pack_tick(struct packer *packer, struct meter_tick *tick)
{
    pack_floats(packer, tick->shear_kw, METER_SHAPES);
    pack_floats(packer, tick->edge_kw, METER_SHAPES);
}

static void pack_meter(struct packer *packer, struct meter *meter)
{
    PACK_WHOLE(packer, meter->fit.shape, 0, METER_SHAPES - 1);
    PACK_WHOLE(packer, meter->fit.delay, 0, METER_DELAYS - 1);
    PACK_NUMBERS(packer, &meter->fit.evidence);
    for (int i = 0; i < METER_DELAYS; i++)
        pack_floats(packer, meter->misfit[i], METER_SHAPES);
    for (int i = 0; i < METER_TICKS; i++)
        pack_tick(packer, &meter->ticks[i]);
    pack_tick(packer, &meter->slope);
    PACK_WHOLE(packer, meter->newest, 0, UINT32_MAX);
}

void pack_forecast(struct snapshot *snapshot, struct forecast *forecast)
{
    struct packer *packer = &snapshot->packer;
    pack_meter(packer, &forecast->meter);
    pack_place(snapshot, &forecast->last_at);
    PACK_NUMBERS(packer, &forecast->since_tick_s, &forecast->last_ratio, &forecast->cut_until_s,
                 &forecast->timing_doubt_until_s, &forecast->guessed_until_s);
    for (struct extremes *slot = forecast->slots; slot < forecast->slots + FORECAST_SLOTS; slot++) {
        PACK_NUMBERS(packer, &slot->least.shear_kw, &slot->least.edge_kw, &slot->most.shear_kw, &slot->most.edge_kw);
        PACK_WHOLE(packer, slot->flags, 0, UINT32_MAX);
    }
    pack_doubles(packer, forecast->slot_times_s, FORECAST_SLOTS);
    PACK_WHOLE(packer, forecast->newest_slot, 0, UINT32_MAX);
}

static void pack_rotor(struct packer *packer, struct rotor *rotor)
{
    pack_doubles(packer, rotor->times_s, ROTOR_HISTORY);
    pack_doubles(packer, rotor->speeds_krpm, ROTOR_HISTORY);
    PACK_WHOLE(packer, rotor->count, 0, UINT16_MAX);
    PACK_NUMBERS(packer, &rotor->most.value, &rotor->most.at_s, &rotor->braking.value, &rotor->braking.at_s);
}

static void pack_model(struct packer *packer, struct spindle_model *model)
{
    PACK_FLAGS(packer, &model->is_started);
    pack_doubles(packer, model->state, MODEL_STATES);
    for (int i = 0; i < MODEL_STATES; i++)
        pack_doubles(packer, model->covariance[i], MODEL_STATES);
    PACK_NUMBERS(packer, &model->learned_s, &model->level_rpm, &model->cut_kw);
}

static void pack_spindle_lesson(struct packer *packer, struct spindle_lesson *lesson)
{
    PACK_NUMBERS(packer, &lesson->seconds, &lesson->rpm, &lesson->surge, &lesson->cutting_kw, &lesson->load_pct,
                 &lesson->doubt_pct);
}

static void pack_moment(struct packer *packer, struct cut_moment *moment)
{
    PACK_NUMBERS(packer, &moment->seconds, &moment->rpm, &moment->surge, &moment->cutting_kw, &moment->load_pct,
                 &moment->timing_pct);
}

static void pack_even_cut(struct packer *packer, struct even_cut *cut)
{
    for (int i = 0; i < EVEN_CUT_MOMENTS; i++)
        pack_moment(packer, &cut->earlier[i]);
    pack_moment(packer, &cut->open);
    pack_moment(packer, &cut->before_fall);
    pack_streak(packer, &cut->rise);
    pack_streak(packer, &cut->fall);
    PACK_INT(packer, cut->sure_falls);
    PACK_NUMBERS(packer, &cut->fallen_mm);
}

/* All but `level_tool`, which is a tool's record. */
void pack_lathe(struct snapshot *snapshot, struct lathe *lathe)
{
    struct packer *packer = &snapshot->packer;
    PACK_FLAGS(packer, &lathe->x_is_radius, &lathe->level_is_of_sawn_end);
    PACK_NUMBERS(packer, &lathe->diameter_lead_s, &lathe->rpm, &lathe->backlog_pct_s, &lathe->ramped_at_s,
                 &lathe->owed_until_s, &lathe->ramp_pct, &lathe->shown_rpm, &lathe->cutting_rpm);
    /* The rival is started anew before it is next used. */
    if (fabs(lathe->diameter_lead_s) < X_SETTLED_S)
        pack_sync(snapshot, &lathe->rival);
    pack_rotor(packer, &lathe->rotor);
    pack_model(packer, &lathe->model);
    pack_stretch(snapshot, &lathe->passed_stretch);
    pack_spindle_lesson(packer, &lathe->sums);
    pack_spindle_lesson(packer, &lathe->held);
    pack_even_cut(packer, &lathe->even_cut);
}
