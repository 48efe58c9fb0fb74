/* A snapshot is a row of packed numbers, the first of which is its version, and then a hash of those bytes. */
#include "core/watch/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/watch/snapshot_parts.h"

enum {
    HASH_SIZE = 8,
    MOST_TOOL_LIMITS = 65536
};

static void pack_limits(struct packer *packer, struct alarm_limits *limits)
{
    PACK_NUMBERS(packer, &limits->wear_warn, &limits->wear_stop, &limits->wear_wait_s, &limits->load_limit_pct,
                 &limits->length_wear_mm, &limits->length_breakage_mm);
    PACK_WHOLE(packer, limits->sensitivity, 0, SENSITIVITY_HIGH);
    PACK_WHOLE(packer, limits->action, 0, ACTION_HOLD);
    PACK_WHOLE(packer, limits->off_path_action, 0, ACTION_HOLD);
}

static void pack_settings(struct packer *packer, struct watch_settings *settings)
{
    PACK_NUMBERS(packer, &settings->spindle.power_kw, &settings->spindle.base_rpm);
    PACK_WHOLE(packer, settings->x_reading, 0, X_READING_RADIUS);
    PACK_FLAGS(packer, &settings->stock_is_guess);
    pack_limits(packer, &settings->limits);
    size_t count = (size_t)pack_whole(packer, (int64_t)settings->tool_count, 0, MOST_TOOL_LIMITS);
    for (size_t i = 0; i < count && !packer->failed; i++) {
        struct tool_limits each = packer->out ? settings->tools[i] : (struct tool_limits){0};
        PACK_INT(packer, each.tool);
        pack_limits(packer, &each.limits);
        struct alarm_limits *limits = packer->out ? &each.limits : watch_settings_for_tool(settings, each.tool);
        if (limits)
            *limits = each.limits;
        packer->failed |= !limits;
    }
}

uint64_t watch_settings_hash(const struct watch_settings *settings)
{
    struct text bytes = {0};
    struct packer packer = {.out = &bytes};
    struct watch_settings copy = *settings;
    pack_settings(&packer, &copy);
    uint64_t hash = packer_finish(&packer) ? hash_bytes(HASH_START, bytes.bytes, bytes.size) : 0;
    text_free(&bytes);
    return hash;
}

static void pack_pace(struct packer *packer, struct pace *pace)
{
    PACK_FLAGS(packer, &pace->after_gap, &pace->load_changed);
    PACK_NUMBERS(packer, &pace->now_s, &pace->step_s, &pace->usual_step_s, &pace->load_fall_pct, &pace->load_interval_s,
                 &pace->last_time_s, &pace->last_load_pct, &pace->load_changed_at_s);
}

static void pack_comeback(struct packer *packer, struct comeback *comeback)
{
    pack_bookmark(packer, &comeback->bookmark);
    PACK_FLAGS(packer, &comeback->awaits_sample, &comeback->awaits_position, &comeback->awaits_place,
               &comeback->was_moving, &comeback->owes_wear_hold);
    PACK_NUMBERS(packer, &comeback->unseen_s, &comeback->back_at_s);
    PACK_INT(packer, comeback->worn_tool);
}

static void pack_own_fields(struct snapshot *snapshot, struct watcher *watcher)
{
    struct packer *packer = &snapshot->packer;
    PACK_INT(packer, watcher->tool_number);
    watcher->program_key = pack_key(packer, watcher->program_key);
    PACK_WHOLE(packer, watcher->pending_hold, 0, HOLD_AT_ONCE);
    PACK_FLAGS(packer, &watcher->on_lathe, &watcher->reference_run_has_cut, &watcher->references.run_is_bad,
               &watcher->load_is_stale, &watcher->load_is_stuck, &watcher->was_held, &watcher->cut_is_light,
               &watcher->reports_rpm, &watcher->reports_feed, &watcher->reports_tool);
    PACK_NUMBERS(packer, &watcher->scatter, &watcher->saved_at_s, &watcher->probation_s, &watcher->unplaced_s,
                 &watcher->light_s, &watcher->steady_at_s, &watcher->load_seen_at_s, &watcher->load_returned_at_s,
                 &watcher->moved_at_s, &watcher->hold_deadline_s);
    if (pack_number(packer, !isnan(watcher->left_path_at)) != 0)
        pack_place(snapshot, &watcher->left_path_at);
    else
        watcher->left_path_at = NAN;
}

/* `bookmark` is the place in a form that outlives the route. */
static void pack_watcher(struct snapshot *snapshot, struct watcher *watcher, enum snapshot_scope *scope,
                         struct bookmark *bookmark)
{
    struct packer *packer = &snapshot->packer;
    PACK_WHOLE(packer, *scope, 0, SNAPSHOT_FOR_REPLAY);
    PACK_WHOLE(packer, snapshot->stretch_count, 0, PACK_MOST);
    pack_bookmark(packer, bookmark);
    pack_own_fields(snapshot, watcher);
    pack_pace(packer, &watcher->pace);
    pack_comeback(packer, &watcher->comeback);
    pack_sync(snapshot, &watcher->sync);
    pack_tapping(snapshot, &watcher->tapping);
    pack_spindle(packer, watcher);
    pack_forecast(snapshot, &watcher->forecast);
    pack_detectors(packer, watcher);
    pack_lathe(snapshot, &watcher->lathe);
    pack_tools(packer, watcher);
    if (*scope == SNAPSHOT_FOR_REPLAY) {
        pack_settings(packer, &watcher->machine_settings);
        pack_references(packer, &watcher->references);
    }
}

static void spell_hash(const void *bytes, size_t size, unsigned char spelled[HASH_SIZE])
{
    uint64_t hash = hash_bytes(HASH_START, bytes, size);
    for (int i = 0; i < HASH_SIZE; i++)
        spelled[i] = (unsigned char)(hash >> 8 * i);
}

bool watcher_save_snapshot(struct watcher *watcher, enum snapshot_scope scope, struct text *out)
{
    size_t start = out->size;
    struct snapshot snapshot = {{.out = out}, SNAPSHOT_VERSION, watcher->route ? watcher->route->count : 0};
    struct bookmark bookmark = bookmark_of(watcher);
    PACK_INT(&snapshot.packer, snapshot.version);
    pack_watcher(&snapshot, watcher, &scope, &bookmark);
    if (!packer_finish(&snapshot.packer))
        return false;
    unsigned char hash[HASH_SIZE];
    spell_hash(out->bytes + start, out->size - start, hash);
    return text_append(out, hash, sizeof hash);
}

bool watcher_snapshot_is_whole(const struct watcher *watcher)
{
    return packed_table_count(&watcher->references) == watcher->references.table_count;
}

static void exchange(void *one, void *other, size_t size)
{
    for (unsigned char *a = one, *b = other; size > 0; a++, b++, size--) {
        unsigned char kept = *a;
        *a = *b;
        *b = kept;
    }
}

/* Leaves in `restored` whatever is to be freed. */
static void take_over(struct watcher *watcher, struct watcher *restored, enum snapshot_scope scope)
{
    if (scope == SNAPSHOT_FOR_RESTART) {
        watcher->references.run_is_bad = restored->references.run_is_bad;
        exchange(&watcher->machine_settings, &restored->machine_settings, sizeof watcher->machine_settings);
        exchange(&watcher->references, &restored->references, sizeof watcher->references);
    }
    restored->memory_revision = watcher_memory_revision(watcher) + 1;
    exchange(watcher, restored, sizeof *watcher);
}

static bool is_same_route(const struct watcher *watcher, size_t stretch_count, const struct route *route)
{
    if (!route)
        return stretch_count == 0 && !watcher->on_lathe && !watcher->tool && !watcher->sync.placing.placed;
    return route->count == stretch_count && route->count > 0 && route->plan->is_lathe == watcher->on_lathe &&
           job_tools_are_of(&watcher->tools, route);
}

static bool unpack(struct watcher *watcher, struct snapshot *snapshot, const struct followed_plan *plan,
                   struct watcher *restored)
{
    enum snapshot_scope scope = SNAPSHOT_FOR_RESTART;
    struct bookmark bookmark = {0};
    pack_watcher(snapshot, restored, &scope, &bookmark);
    if (!packer_finish(&snapshot->packer))
        return false;
    take_over(watcher, restored, scope);
    if (is_same_route(watcher, snapshot->stretch_count, plan->route)) {
        watcher_attach(watcher, plan->route, plan->job_settings);
    } else {
        watcher->comeback.bookmark = bookmark;
        watcher_follow(watcher, plan->route, plan->program, plan->job_settings);
    }
    return true;
}

static bool has_its_hash(const unsigned char *bytes, size_t size)
{
    unsigned char hash[HASH_SIZE];
    if (size <= HASH_SIZE)
        return false;
    spell_hash(bytes, size - HASH_SIZE, hash);
    return memcmp(hash, bytes + size - HASH_SIZE, HASH_SIZE) == 0;
}

bool watcher_restore_snapshot(struct watcher *watcher, const char *file, const void *bytes, size_t size,
                              const struct followed_plan *plan, struct diagnostics *diagnostics)
{
    static const char damaged[] = "what it holds of the watcher's state is damaged";
    if (!has_its_hash(bytes, size))
        return diag_error(diagnostics, file, 0, damaged);
    struct snapshot snapshot = {.packer = {.at = bytes, .end = (const unsigned char *)bytes + size - HASH_SIZE}};
    PACK_INT(&snapshot.packer, snapshot.version);
    if (snapshot.version > SNAPSHOT_VERSION)
        return diag_error(diagnostics, file, 0, "the watcher's state in it was saved by a later cutwatch");
    struct watcher *restored = calloc(1, sizeof *restored);
    if (!restored)
        return diag_out_of_memory(diagnostics);
    bool ok = unpack(watcher, &snapshot, plan, restored);
    watcher_free(restored);
    return ok || diag_error(diagnostics, file, 0, damaged);
}
