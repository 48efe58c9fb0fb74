/* The part of a snapshot that says where the tool is. */
#include "core/watch/snapshot_parts.h"

void pack_place(struct snapshot *snapshot, double *at)
{
    double end = larger(1, (double)snapshot->stretch_count);
    double packed = pack_number(&snapshot->packer, *at >= 0 && *at < end ? *at : 0);
    snapshot->packer.failed |= !(packed >= 0 && packed < end);
    if (!snapshot->packer.out)
        *at = packed;
}

void pack_stretch(struct snapshot *snapshot, size_t *index)
{
    size_t end = snapshot->stretch_count;
    int64_t packed = pack_whole(&snapshot->packer, *index <= end ? (int64_t)*index : 0, 0, (int64_t)end);
    if (!snapshot->packer.out)
        *index = (size_t)packed;
}

static void pack_fix(struct packer *packer, struct fix *fix)
{
    pack_doubles(packer, fix->position_mm, 3);
    PACK_NUMBERS(packer, &fix->elapsed_s, &fix->moved_mm, &fix->feed_mm_min);
}

static void pack_trail(struct packer *packer, struct trail *trail)
{
    PACK_WHOLE(packer, trail->added_count, 0, PACK_MOST);
    for (size_t i = 0; i < TRAIL_LENGTH && i < trail->added_count; i++)
        pack_fix(packer, &trail->fixes[i]);
    pack_fix(packer, &trail->latest);
    PACK_FLAGS(packer, &trail->has_latest);
    PACK_NUMBERS(packer, &trail->unthinned_s, &trail->latest_at_s, &trail->still_until_s, &trail->told_still_at_s,
                 &trail->seen_at_s, &trail->interval_s);
}

/* All but its place. */
static void pack_guess(struct packer *packer, struct guess *guess)
{
    pack_doubles(packer, guess->offset.mm, 3);
    pack_doubles(packer, guess->heading, 3);
    PACK_FLAGS(packer, &guess->offset_was_known, &guess->reachable);
    PACK_NUMBERS(packer, &guess->cost, &guess->rate, &guess->fed_s, &guess->turned_rad, &guess->drift_mm,
                 &guess->missed_s, &guess->missed_mm);
    PACK_INT(packer, guess->matches);
    PACK_INT(packer, guess->misses);
    for (int axis = 0; axis < 3; axis++)
        PACK_INT(packer, guess->axis_matches[axis]);
}

static void pack_beam(struct snapshot *snapshot, struct beam *beam)
{
    struct packer *packer = &snapshot->packer;
    PACK_WHOLE(packer, beam->count, 0, BEAM_WIDTH);
    for (int i = 0; i == 0 || i < beam->count; i++) {
        pack_place(snapshot, &beam->guesses[i].at);
        pack_guess(packer, &beam->guesses[i]);
    }
    PACK_NUMBERS(packer, &beam->best_dropped_cost);
}

static void pack_search(struct snapshot *snapshot, struct search *search)
{
    struct packer *packer = &snapshot->packer;
    PACK_INT(packer, search->credit);
    PACK_FLAGS(packer, &search->wide.running, &search->wide.found, &search->swept_all, &search->incomplete);
    PACK_WHOLE(packer, search->wide.before, 0, PACK_MOST);
    PACK_WHOLE(packer, search->wide.after, 0, PACK_MOST);
    pack_stretch(snapshot, &search->wide.next);
    pack_stretch(snapshot, &search->wide.end);
    PACK_WHOLE(packer, search->wide_span, 0, TRAIL_LENGTH);
    PACK_INT(packer, search->empty_sweeps);
    PACK_WHOLE(packer, search->empty_corner, 0, PACK_MOST);
}

/* The rest of them is set anew for each search. */
static void pack_clues(struct snapshot *snapshot, struct clues *clues)
{
    pack_place(snapshot, &clues->anchor_at);
    PACK_FLAGS(&snapshot->packer, &clues->anchor_is_firm, &clues->may_have_rewound, &clues->reports_work_coordinates);
    PACK_NUMBERS(&snapshot->packer, &clues->since_anchor_s);
}

static void pack_line_reading(struct snapshot *snapshot, struct line_reading *reading)
{
    PACK_FLAGS(&snapshot->packer, &reading->placed);
    pack_stretch(snapshot, &reading->first);
    pack_stretch(snapshot, &reading->end);
    pack_place(snapshot, &reading->at);
    PACK_NUMBERS(&snapshot->packer, &reading->line_age_s, &reading->gap_s, &reading->timed_s, &reading->mistimed_s,
                 &reading->misfit);
}

static void pack_offsets(struct packer *packer, struct offset_book *book)
{
    PACK_WHOLE(packer, book->count, 0, OFFSET_BOOK_SIZE);
    for (struct known_offset *entry = book->entries; entry < book->entries + book->count; entry++) {
        PACK_INT(packer, entry->tool);
        PACK_INT(packer, entry->work_offset);
        PACK_INT(packer, entry->side);
        pack_doubles(packer, entry->offset.mm, 3);
        PACK_FLAGS(packer, &entry->binding);
    }
}

static void pack_placing(struct snapshot *snapshot, struct placing *placing)
{
    struct packer *packer = &snapshot->packer;
    PACK_FLAGS(packer, &placing->placed, &placing->proven, &placing->by_line, &placing->out_of_step, &placing->timed,
               &placing->jumped, &placing->off_path);
    pack_place(snapshot, &placing->at);
    PACK_WHOLE(packer, placing->idle_line, -PACK_MOST, PACK_MOST);
    PACK_NUMBERS(packer, &placing->doubt_s, &placing->feed_ratio, &placing->most_feed_ratio);
}

void pack_sync(struct snapshot *snapshot, struct sync *sync)
{
    struct packer *packer = &snapshot->packer;
    pack_trail(packer, &sync->trail);
    pack_beam(snapshot, &sync->beam);
    pack_search(snapshot, &sync->search);
    pack_clues(snapshot, &sync->clues);
    pack_line_reading(snapshot, &sync->lines.as_line);
    pack_line_reading(snapshot, &sync->lines.as_label);
    PACK_WHOLE(packer, sync->lines.reported, -PACK_MOST, PACK_MOST);
    PACK_INT(packer, sync->lines.changes);
    pack_offsets(packer, &sync->offsets);
    pack_placing(snapshot, &sync->placing);
    PACK_WHOLE(packer, sync->motion, 0, MOTION_NONE);
    PACK_FLAGS(packer, &sync->has_leader, &sync->program_proven, &sync->on_proven_path, &sync->seen_a_sample);
    PACK_NUMBERS(packer, &sync->leader_doubt_s, &sync->followed_s, &sync->astray_s, &sync->feed_trust);
}

void pack_tapping(struct snapshot *snapshot, struct tapping *tapping)
{
    struct packer *packer = &snapshot->packer;
    struct tap_flag *flag = &tapping->flag;
    struct planned_tap *planned = &tapping->planned;
    PACK_FLAGS(packer, &flag->is_on, &flag->is_stuck, &planned->is_open);
    PACK_WHOLE(packer, flag->signals, 0, UINT32_MAX);
    PACK_NUMBERS(packer, &flag->seen_at_s, &flag->on_at_s, &flag->gap_s, &flag->on_s, &flag->steady_s);
    pack_place(snapshot, &planned->at);
    PACK_INT(packer, planned->reported_tool);
    PACK_NUMBERS(packer, &planned->reported_mm.x, &planned->reported_mm.y, &planned->reported_mm.z, &planned->unseen_s,
                 &planned->allowed_s);
}

void pack_bookmark(struct packer *packer, struct bookmark *bookmark)
{
    PACK_FLAGS(packer, &bookmark->is_set, &bookmark->is_firm, &bookmark->may_have_rewound, &bookmark->has_leader);
    bookmark->fingerprint = pack_key(packer, bookmark->fingerprint);
    bookmark->binding_offsets = pack_key(packer, bookmark->binding_offsets);
    PACK_WHOLE(packer, bookmark->stretch_count, 0, PACK_MOST);
    PACK_NUMBERS(packer, &bookmark->clock_s, &bookmark->leader.at);
    packer->failed |= !(bookmark->clock_s >= 0 && bookmark->leader.at >= 0);
    pack_guess(packer, &bookmark->leader);
    pack_doubles(packer, bookmark->position_mm, 3);
}
