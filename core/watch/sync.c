#include "core/watch/sync.h"

/* The leader must be this much likelier than any guess that says something else. */
static const double lead_cost = 5;
/* Guesses this close in time say the same thing, less exactly. */
static const double neighbour_s = 3;
/* Most programs begin with a plunge and a straight cut, so an offset fitted to one corner proves little. */
static const double proving_turn_rad = 1.4 * M_PI;
/* Many tools approach alike, so a place that the tool must have jumped to has to hold through some feeding. */
static const double proving_feed_s = 2;
/* A wrong program fits in many places for a short while, and must not keep the search busy. */
static const double earning_feed_s = 10;
/* Passes repeat, so a fitted offset may be one pass out. Only after this long does it shut out the others. */
static const double binding_s = 60;

static const double trusted_feed = 0.4;

static const double astray_from_proven_s = 4;
static const double astray_unfound_s = 20;
static const double astray_at_most_s = 120;

enum {
    PLACING_MATCHES = 3,
    /* A guess that has explained this much from the anchor on needs no rivals until it fails. */
    SETTLED_MATCHES = 12
};

void sync_start(struct sync *sync)
{
    *sync = (struct sync){.feed_trust = 0.85 * trusted_feed};
    trail_start(&sync->trail);
    beam_clear(&sync->beam);
}

static void set_anchor(struct sync *sync, double at)
{
    sync->clues.anchor_at = at;
    sync->clues.since_anchor_s = 0;
    sync->astray_s = 0;
}

static void begin_run(struct sync *sync, size_t first_stretch)
{
    beam_clear(&sync->beam);
    search_begin_run(&sync->search);
    offset_book_unbind(&sync->offsets);
    set_anchor(sync, (double)first_stretch);
    sync->clues.reports_work_coordinates = false;
    sync->has_leader = sync->program_proven = sync->on_proven_path = false;
    sync->followed_s = 0;
    sync->placing.placed = sync->placing.off_path = false;
}

void sync_follow(struct sync *sync, const struct route *route, size_t program)
{
    sync->route = route && route->count > 0 ? route : NULL;
    size_t first = sync->route && program < route->plan->program_count ? route->plan->program_starts[program] : 0;
    first = sync->route && first < route->count ? first : 0;
    sync->clues = (struct clues){0};
    sync->placing = (struct placing){0};
    sync->seen_a_sample = false;
    begin_run(sync, first);
    line_follower_start(&sync->lines, first);
}

static bool has_more_cutting(const struct route *route, double at, size_t end)
{
    size_t from = (size_t)at + 1;
    for (size_t i = from; i < end; i++)
        if (!(route->stretches[i].flags & (STRETCH_RAPID | STRETCH_DWELL)) || i > from + 16)
            return true;
    return false;
}

/* Just after this place the machine goes where the plan cannot follow: to a tool change, home, or an index. */
static bool path_breaks_after(const struct route *route, double at)
{
    const struct stretch *here = route_stretch(route, at);
    double soon_s = route_clock_s(route, at) + 3;
    for (size_t i = (size_t)at; i < (size_t)at + 64; i++) {
        if (i == route->count)
            return true;
        const struct stretch *stretch = &route->stretches[i];
        if (stretch->flags & STRETCH_UNPLACED || frame_differs(stretch, here) || stretch->side != here->side)
            return true;
        if (route->clock_s[i + 1] > soon_s && !(stretch->flags & STRETCH_RAPID))
            break;
    }
    return false;
}

/* A control that goes idle has ended its program or been reset, and the next start may have new offsets. */
static void note_state(struct sync *sync, const struct sample *sample)
{
    bool at_rest = sample->rpm == 0 || sample->state == RUN_IDLE;
    if (!sync->seen_a_sample || (at_rest && !sync->program_proven))
        sync->clues.anchor_is_firm |= at_rest || (sample->line > 0 && sample->line < 10);
    sync->seen_a_sample = true;
    if (sample->state != RUN_IDLE || sync->clues.may_have_rewound)
        return;
    size_t first = 0;
    size_t end = 0;
    route_program_range(sync->route, sync->clues.anchor_at, &first, &end);
    bool finished = !has_more_cutting(sync->route, sync->clues.anchor_at, end);
    begin_run(sync, !finished ? (size_t)sync->clues.anchor_at : end < sync->route->count ? end : 0);
    sync->clues.may_have_rewound = true;
}

/* Another pass or layer often fits as well. Only the path, or the time that it would have taken, rules it out. Time
 * says nothing against the offset that the machine last had, as the operator may have started again further back. */
static bool has_no_rival(const struct sync *sync, const struct guess *guess)
{
    for (int i = 0; i < sync->beam.count; i++) {
        const struct guess *other = &sync->beam.guesses[i];
        bool is_plausible = other->reachable >= guess->reachable || other->offset_was_known;
        if (is_plausible && !offsets_agree(&other->offset, &guess->offset))
            return false;
    }
    return guess->reachable || (sync->search.swept_all && isinf(sync->beam.best_dropped_cost));
}

static bool is_proven(const struct sync *sync, const struct guess *guess)
{
    if (!guess->reachable && guess->fed_s < proving_feed_s)
        return false;
    if (offset_is_zero(&guess->offset))
        return guess->matches >= PLACING_MATCHES;
    const struct stretch *stretch = route_stretch(sync->route, guess->at);
    const struct known_offset *known =
        offset_book_find(&sync->offsets, route_tool_number(sync->route, guess->at), stretch->work_offset);
    if (known && known->binding && offsets_agree(&known->offset, &guess->offset))
        return guess->matches >= PLACING_MATCHES;
    for (int axis = 0; axis < 3; axis++)
        if (guess->axis_matches[axis] < 2)
            return false;
    if (guess->offset_was_known)
        return guess->matches > PLACING_MATCHES;
    if (guess->turned_rad < (sync->program_proven ? 0.4 : 1) * proving_turn_rad)
        return false;
    return (known && sync->on_proven_path && offsets_agree(&known->offset, &guess->offset)) ||
           has_no_rival(sync, guess);
}

/* Layers that are alike fit equally well for ever. Then the one that the tool would simply have come to is meant. */
static void favour_reachable(struct sync *sync)
{
    const struct beam *beam = &sync->beam;
    const struct guess *end = beam->guesses + beam->count;
    const struct guess *simplest = beam->guesses;
    while (simplest < end && !(simplest->reachable && simplest->matches >= SETTLED_MATCHES && simplest->misses == 0))
        simplest++;
    if (sync->placing.proven || sync->clues.may_have_rewound || simplest == end ||
        simplest->cost > beam->guesses[0].cost + lead_cost)
        return;
    struct beam ranked = {.best_dropped_cost = beam->best_dropped_cost};
    for (const struct guess *each = beam->guesses; each < end; each++) {
        struct guess guess = *each;
        guess.cost =
            guess.reachable || guess.offset_was_known ? guess.cost : larger(guess.cost, simplest->cost + lead_cost + 1);
        beam_add(&ranked, sync->route, &guess);
    }
    sync->beam = ranked;
}

/* Sets `has_leader`, and the doubt that the leader's close rivals leave. */
static void choose_leader(struct sync *sync)
{
    const struct beam *beam = &sync->beam;
    const struct guess *best = &beam->guesses[0];
    bool was_leading = sync->has_leader;
    sync->has_leader = false;
    if (beam->count == 0 || best->matches < PLACING_MATCHES)
        return;
    bool left_out = sync->search.incomplete || beam->best_dropped_cost < best->cost + lead_cost;
    if (left_out && !was_leading && !best->offset_was_known && !best->reachable)
        return;
    sync->leader_doubt_s = 0;
    for (int i = 1; i < beam->count && beam->guesses[i].cost < best->cost + lead_cost; i++) {
        const struct guess *rival = &beam->guesses[i];
        double apart_s = fabs(route_clock_s(sync->route, rival->at) - route_clock_s(sync->route, best->at));
        if (apart_s > neighbour_s)
            return;
        sync->leader_doubt_s = larger(sync->leader_doubt_s, apart_s);
    }
    sync->has_leader = true;
}

static void drop_other_offsets(struct beam *beam)
{
    int kept = 1;
    for (int i = 1; i < beam->count; i++)
        if (offsets_agree(&beam->guesses[i].offset, &beam->guesses[0].offset))
            beam->guesses[kept++] = beam->guesses[i];
    beam->count = kept;
}

static void note_proven(struct sync *sync, const struct guess *leader, double elapsed_s)
{
    const struct route *route = sync->route;
    const struct stretch *stretch = route_stretch(route, leader->at);
    bool same_frame = sync->on_proven_path && !frame_differs(stretch, route_stretch(route, sync->clues.anchor_at));
    sync->followed_s = same_frame ? sync->followed_s + elapsed_s : 0;
    sync->program_proven = sync->on_proven_path = sync->clues.anchor_is_firm = true;
    sync->clues.may_have_rewound = false;
    sync->placing.off_path = false;
    sync->search.incomplete = false;
    if (leader->fed_s > earning_feed_s)
        search_earn_credit(&sync->search);
    set_anchor(sync, leader->at);

    bool zero = offset_is_zero(&leader->offset);
    struct known_offset entry = {route_tool_number(route, leader->at), stretch->work_offset, leader->offset,
                                 zero || leader->offset_was_known || sync->followed_s > binding_s, stretch->side};
    if (entry.binding)
        drop_other_offsets(&sync->beam);
    const struct known_offset *old = offset_book_find(&sync->offsets, entry.tool, entry.work_offset);
    bool is_new = !old || !offsets_agree(&old->offset, &entry.offset) || offset_is_zero(&old->offset) != zero;
    if (is_new || old->binding < entry.binding || old->side != entry.side || old != sync->offsets.entries) {
        offset_book_put(&sync->offsets, &entry);
        sync->offsets_revision++;
    }
    sync->clues.reports_work_coordinates |= zero && leader->turned_rad >= proving_turn_rad;
}

bool sync_may_be_on_twin(const struct sync *sync)
{
    const struct guess *leader = &sync->beam.guesses[0];
    return sync->has_leader && !sync->placing.by_line && !leader->reachable && !leader->offset_was_known &&
           !offset_is_zero(&leader->offset) && sync->followed_s <= binding_s;
}

static void note_astray(struct sync *sync, const struct sample *sample, const struct fix *fix)
{
    bool by_hand = run_state_is_halted(sample->state);
    double moving_s = by_hand ? 0 : smaller(fix->elapsed_s, 2 * sync->trail.interval_s);
    sync->clues.since_anchor_s += by_hand || sample->rpm == 0 ? 0 : fix->elapsed_s;
    if (sample->rpm == 0 || (sync->has_leader && sync->beam.guesses[0].misses == 0))
        return;
    sync->astray_s += moving_s;
    if (sync->on_proven_path && !path_breaks_after(sync->route, sync->clues.anchor_at))
        sync->placing.off_path |= sync->astray_s >= astray_from_proven_s && sync->beam.count == 0;
    else if (sync->beam.count == 0 || sync->beam.guesses[0].matches < SETTLED_MATCHES)
        sync->placing.off_path |=
            sync->astray_s >= (sync->search.empty_sweeps >= 3 ? astray_unfound_s : astray_at_most_s);
}

static void look_for_place(struct sync *sync, const struct sample *sample)
{
    const struct route *route = sync->route;
    struct clues *clues = &sync->clues;
    size_t first = 0;
    size_t end = 0;
    route_program_range(route, clues->anchor_at, &first, &end);
    /* A source with no run state shows the end of a program in no other way. */
    if (sync->on_proven_path && sync->beam.count == 0 && !has_more_cutting(route, clues->anchor_at, end)) {
        begin_run(sync, end < route->count ? end : 0);
        clues->may_have_rewound = true;
    }
    clues->line = sample->line;
    clues->tool = sample->tool;
    clues->offsets = &sync->offsets;
    bool offset_may_be_new = sample->state != RUN_IDLE && sample->state != RUN_HOLD;
    const struct guess *best = &sync->beam.guesses[0];
    if (sync->has_leader && best->reachable && best->matches >= SETTLED_MATCHES && best->misses < 2)
        return;
    /* Once a proven path has been left in mid-cut, one that fits elsewhere is an edit until shown otherwise. */
    if (sync->on_proven_path && !path_breaks_after(route, clues->anchor_at))
        offset_may_be_new &= sync->placing.off_path;
    search_step(&sync->search, route, &sync->trail, clues, offset_may_be_new, &sync->beam);
}

static void take_fix(struct sync *sync, const struct sample *sample)
{
    const struct fix *fix = &sync->trail.latest;
    struct beam *beam = &sync->beam;
    bool was_proven = sync->has_leader && sync->placing.proven;
    beam_advance(beam, sync->route, fix);
    favour_reachable(sync);
    choose_leader(sync);
    bool following = sync->has_leader && beam->guesses[0].misses < 2 && is_proven(sync, &beam->guesses[0]);
    if (!following && was_proven)
        search_restart(&sync->search);
    /* The search works on the thinned trail, and has nothing new to try until that grows. */
    if (!following && sync->trail.unthinned_s == 0) {
        look_for_place(sync, sample);
        favour_reachable(sync);
        choose_leader(sync);
    }
    const struct guess *leader = &beam->guesses[0];
    sync->placing.proven = sync->has_leader && leader->misses < 2 && is_proven(sync, leader);
    if (sync->placing.proven && leader->misses == 0)
        note_proven(sync, leader, fix->elapsed_s);
    else
        note_astray(sync, sample, fix);
}

/* The reported feed is the better figure for this moment, unless it turns out to be in other units or only commanded.
 */
static double feed_ratio(struct sync *sync, const struct sample *sample, const struct guess *leader, double at)
{
    const struct stretch *stretch = route_stretch(sync->route, at);
    if (motion_is_standing(sync->motion))
        return 0;
    if (stretch->flags & STRETCH_RAPID || !(sample->feed_mm_min >= 0) || !(stretch->feed_mm_min > 0))
        return leader->rate;
    double reported = sample->feed_mm_min / stretch->feed_mm_min;
    if (sync->motion == MOTION_FIX) {
        bool agrees = fabs(reported - leader->rate) < 0.05 + 0.15 * leader->rate;
        sync->feed_trust += (agrees - sync->feed_trust) * smaller(0.1, sync->trail.latest.elapsed_s / 8);
    }
    /* A lathe's may change its unit with G98 and G99, or leave out an override that has just been turned up. */
    if (sync->route->plan->is_lathe && (reported < leader->rate / 1.25))
        return leader->rate;
    return sync->feed_trust > trusted_feed && reported < 2.2 ? reported : leader->rate;
}

static void report_place(struct sync *sync, const struct sample *sample, const struct pace *pace)
{
    struct placing *placing = &sync->placing;
    const struct guess *leader = &sync->beam.guesses[0];
    bool was_placed = placing->placed && !placing->by_line;
    double old_at = placing->at;
    placing->by_line = placing->out_of_step = false;
    placing->idle_line = 0;
    placing->placed = sync->has_leader && leader->misses < 2 && (placing->proven || !placing->off_path);
    if (!placing->placed)
        return;

    /* Between positions, and across one that missed the path, the tool is taken to go on as it did. */
    const struct route *route = sync->route;
    double since_fix_s = sync->motion == MOTION_FIX ? 0 : pace->now_s - sync->trail.latest_at_s;
    bool fix_is_owed = sync->motion == MOTION_BETWEEN || since_fix_s < 1.4 * sync->trail.interval_s;
    double blind_s = leader->missed_s + (fix_is_owed ? smaller(since_fix_s, 2.5) : 0);
    double at = leader->at;
    if (sync->motion != MOTION_FIX && fix_is_owed && was_placed && leader->misses == 0) {
        double ratio =
            route_stretch(route, old_at)->flags & STRETCH_RAPID ? 0.7 : feed_ratio(sync, sample, leader, old_at);
        at = route_at_clock(route, old_at, route_clock_s(route, old_at) + pace->step_s * ratio);
    } else if (blind_s > 0) {
        at = route_at_clock(route, at, route_clock_s(route, at) + blind_s * leader->rate);
    }
    placing->at = larger(at, leader->at);
    placing->doubt_s = sync->leader_doubt_s + 0.3 * blind_s + (leader->misses > 0 ? 0.3 + blind_s : 0);
    placing->feed_ratio = feed_ratio(sync, sample, leader, placing->at);
    placing->most_feed_ratio = placing->feed_ratio;
    bool feed_is_told = sample->feed_mm_min >= 0 && sync->feed_trust > trusted_feed;
    if (sync->motion == MOTION_UNSURE || (sync->motion == MOTION_BETWEEN && !feed_is_told)) {
        placing->most_feed_ratio = larger(placing->feed_ratio, 1.2);
        placing->doubt_s += sync->motion == MOTION_UNSURE ? 1.4 * sync->trail.interval_s : 0.7 * blind_s;
    }
    double advance_s = route_clock_s(route, placing->at) - route_clock_s(route, old_at);
    placing->jumped = !was_placed || advance_s < -1.5 || advance_s > 2.5 * pace->step_s + 3;
}

void sync_step(struct sync *sync, const struct sample *sample, const struct pace *pace)
{
    sync->motion = trail_step(&sync->trail, sample, pace);
    if (!sync->route)
        return;
    note_state(sync, sample);
    if (sync->motion == MOTION_UNKNOWN) {
        line_follower_step(&sync->lines, sync->route, sample, pace, &sync->placing);
        /* On a source that has positions, their absence is a dropout, and its line may be far ahead. */
        sync->placing.proven &= !sync->trail.has_latest;
        sync->placing.off_path &= !sync->trail.has_latest;
        return;
    }
    if (sync->motion == MOTION_FIX)
        take_fix(sync, sample);
    report_place(sync, sample, pace);
}
