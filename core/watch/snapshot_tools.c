/* The part of a snapshot that is about the tools: their calibration, wear and lengths, and the loads of earlier runs.
 */
#include <stdlib.h>

#include "core/watch/snapshot_parts.h"

enum {
    MOST_TOOLS = 65536,
    /* At some 25 bytes each. That is about an hour of cutting along a path that never repeats. */
    MOST_REFERENCE_SLOTS = 16384
};

static void pack_calibration(struct packer *packer, struct calibration *calibration)
{
    pack_doubles(packer, calibration->state, CALIBRATION_STATES);
    for (int i = 0; i < CALIBRATION_STATES; i++)
        pack_doubles(packer, calibration->covariance[i], CALIBRATION_STATES);
    PACK_NUMBERS(packer, &calibration->rpm, &calibration->prior_doubt, &calibration->learned_s,
                 &calibration->present.shear_kw, &calibration->present.edge_kw, &calibration->typical.shear_kw,
                 &calibration->typical.edge_kw, &calibration->first.shear_kw, &calibration->first.edge_kw,
                 &calibration->first_pct, &calibration->lag);
    PACK_FLAGS(packer, &calibration->rests_on_lead_in);
}

static void pack_wear(struct packer *packer, struct wear *wear)
{
    PACK_FLAGS(packer, &wear->awaits_operator);
    PACK_NUMBERS(packer, &wear->rise, &wear->warned_at, &wear->stopped_at, &wear->over_warn_s, &wear->over_stop_s,
                 &wear->cutting_s, &wear->weight, &wear->mean_s, &wear->mean_rise, &wear->variance_s2,
                 &wear->covariance_s);
}

static void pack_tool(struct packer *packer, struct tool_record *tool)
{
    PACK_INT(packer, tool->number);
    PACK_WHOLE(packer, tool->speed_count, 0, TOOL_SPEEDS);
    for (struct tool_speed *speed = tool->speeds; speed < tool->speeds + tool->speed_count; speed++) {
        pack_calibration(packer, &speed->calibration);
        PACK_NUMBERS(packer, &speed->base_rise, &speed->left_at_s, &speed->earlier.shear, &speed->earlier.edge,
                     &speed->log_feed, &speed->fresh_log_feed);
        PACK_FLAGS(packer, &speed->entered_in_book, &speed->earlier_holds);
    }
    pack_wear(packer, &tool->wear);
    for (struct ledger_entry *band = tool->ledger.bands; band < tool->ledger.bands + LEDGER_BANDS; band++)
        PACK_NUMBERS(packer, &band->seconds, &band->terms.shear_kw, &band->terms.edge_kw, &band->cutting_pct,
                     &band->friction_pct, &band->rise);
    PACK_NUMBERS(packer, &tool->ledger.rise, &tool->ledger.fresh_pct, &tool->check_left_s, &tool->rise_before_pause,
                 &tool->cutting_s, &tool->protected_s, &tool->planned_kj);
    PACK_FLAGS(packer, &tool->on_new_part, &tool->seen_from_first_cut, &tool->past_first_cut);
}

static struct tool_record *pack_record(struct packer *packer, const struct job_tools *tools,
                                       const struct tool_record *record)
{
    int64_t place = pack_whole(packer, record ? record - tools->records + 1 : 0, 0, (int64_t)tools->count);
    return place > 0 ? &tools->records[place - 1] : NULL;
}

static void pack_job_tools(struct packer *packer, struct job_tools *tools)
{
    tools->fingerprint = pack_key(packer, tools->fingerprint);
    PACK_NUMBERS(packer, &tools->furthest_at, &tools->loaded_again_s);
    PACK_FLAGS(packer, &tools->recutting);
    PACK_WHOLE(packer, tools->count, 0, MOST_TOOLS);
    if (!packer->out) {
        tools->records = calloc(tools->count + 1, sizeof *tools->records);
        tools->count = tools->records ? tools->count : 0;
        packer->failed |= !tools->records || !(tools->furthest_at >= 0);
    }
    for (size_t i = 0; i < tools->count && !packer->failed; i++)
        pack_tool(packer, &tools->records[i]);
}

static void pack_lesson(struct packer *packer, struct lesson *lesson)
{
    PACK_NUMBERS(packer, &lesson->terms.shear_kw, &lesson->terms.edge_kw, &lesson->cutting_pct, &lesson->doubt_pct,
                 &lesson->seconds, &lesson->entry_share, &lesson->feed_ratio, &lesson->scatter);
    PACK_FLAGS(packer, &lesson->coarse);
}

static void pack_setter(struct packer *packer, struct tool_setter *setter)
{
    struct setter_episode *episode = &setter->episode;
    PACK_INT(packer, setter->tool);
    PACK_INT(packer, episode->first_tool);
    PACK_INT(packer, episode->tool_changes);
    PACK_INT(packer, episode->length_changes);
    PACK_FLAGS(packer, &setter->changed_unseen, &episode->is_open, &episode->length_came_last,
               &episode->is_no_measurement);
    PACK_NUMBERS(packer, &setter->length_mm, &setter->untold_s, &setter->blind_s, &episode->before_change_mm,
                 &episode->quiet_s, &episode->work.turning_s, &episode->work.cutting_s);
    PACK_WHOLE(packer, setter->added_count, 0, PACK_MOST);
    for (size_t i = 0; i < SETTER_MOST_TOOLS && i < setter->added_count; i++) {
        struct measured_tool *tool = &setter->tools[i];
        PACK_INT(packer, tool->number);
        PACK_NUMBERS(packer, &tool->last_mm, &tool->fresh_mm, &tool->work.turning_s, &tool->work.cutting_s);
        PACK_FLAGS(packer, &tool->is_sure, &tool->is_stored, &tool->is_used);
    }
}

void pack_tools(struct packer *packer, struct watcher *watcher)
{
    pack_job_tools(packer, &watcher->tools);
    watcher->tool = pack_record(packer, &watcher->tools, watcher->tool);
    watcher->lathe.level_tool = pack_record(packer, &watcher->tools, watcher->lathe.level_tool);

    PACK_WHOLE(packer, watcher->lessons.held_count, 0, LESSONS_HELD + 1);
    for (int i = 0; i < watcher->lessons.held_count; i++)
        pack_lesson(packer, &watcher->lessons.held[i]);
    pack_lesson(packer, &watcher->lessons.sums);

    struct gain_book *book = &watcher->gain_book;
    PACK_WHOLE(packer, book->count, 0, GAIN_BOOK_SIZE);
    for (struct gain_entry *entry = book->entries; entry < book->entries + book->count; entry++)
        PACK_NUMBERS(packer, &entry->kc11_n_mm2, &entry->rpm, &entry->gains.shear, &entry->gains.edge);

    struct reference_wear *by_reference = &watcher->reference_wear;
    PACK_INT(packer, by_reference->tool);
    pack_wear(packer, &by_reference->wear);
    PACK_NUMBERS(packer, &by_reference->fresh_pct, &by_reference->cutting_pct, &by_reference->seconds);
    pack_setter(packer, &watcher->setter);
}

static void pack_cell(struct packer *packer, struct reference_cell *cell)
{
    PACK_WHOLE(packer, cell->key, 0, UINT32_MAX);
    if (cell->key == 0)
        return;
    int16_t *loads[] = {&cell->low, &cell->high, &cell->fresh, &cell->run_low, &cell->run_high};
    for (size_t i = 0; i < ARRAY_LENGTH(loads); i++)
        PACK_WHOLE(packer, *loads[i], INT16_MIN, INT16_MAX);
    PACK_WHOLE(packer, cell->feed_mm_min, 0, UINT16_MAX);
}

/* Slot by slot, since the recent cells are known by theirs. */
static void pack_table(struct packer *packer, struct reference_table *table)
{
    table->program_key = pack_key(packer, table->program_key);
    PACK_WHOLE(packer, table->capacity, 0, MOST_REFERENCE_SLOTS);
    if (!packer->out && table->capacity > 0) {
        table->cells = calloc(table->capacity, sizeof *table->cells);
        packer->failed |= !table->cells || (table->capacity & (table->capacity - 1)) != 0;
    }
    table->count = 0;
    for (size_t i = 0; table->cells && i < table->capacity; i++) {
        pack_cell(packer, &table->cells[i]);
        table->count += table->cells[i].key != 0;
    }
    packer->failed |= table->count > 0 && table->count == table->capacity;
}

int packed_table_count(const struct references *references)
{
    int count = 0;
    for (size_t slots = 0; count < references->table_count; count++)
        if ((slots += references->tables[count].capacity) > MOST_REFERENCE_SLOTS)
            break;
    return count;
}

void pack_references(struct packer *packer, struct references *references)
{
    int count = (int)pack_whole(packer, packed_table_count(references), 0, REFERENCE_PROGRAMS);
    if (!packer->out)
        references->table_count = count;
    for (int i = 0; i < count; i++)
        pack_table(packer, &references->tables[i]);
    if (count == 0)
        return;
    PACK_FLAGS(packer, &references->in_run);
    if (!references->in_run)
        return;
    PACK_NUMBERS(packer, &references->run_s, &references->known_share, &references->last_position_mm.x,
                 &references->last_position_mm.y, &references->last_position_mm.z);
    PACK_WHOLE(packer, references->recent_count, 0, PACK_MOST);
    for (size_t i = 0; i < REFERENCE_RECENT && i < references->recent_count; i++) {
        PACK_WHOLE(packer, references->recent[i].slot, 0, (int64_t)references->tables[0].capacity - 1);
        PACK_NUMBERS(packer, &references->recent[i].seen_at_s);
    }
}
