#include "daemon/replay/noted_run.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/archive/row.h"

enum {
    MOST_WAITING_ROWS = 100000
};

enum doubt {
    DOUBT_NO_START,
    DOUBT_DAMAGED,
    DOUBT_LATER_VERSION,
    DOUBT_CUT_SHORT,
    DOUBT_ROWS_MISSING,
    DOUBT_NO_REFERENCES
};

static void warn(struct noted_run *run, enum doubt doubt)
{
    static const char *const causes[] = {
        [DOUBT_NO_START] = "it does not say what the daemon knew at its start: rows were removed, or the samples "
                           "before it are no longer stored",
        [DOUBT_DAMAGED] = "the cell in column " NOTES_COLUMN " is damaged",
        [DOUBT_LATER_VERSION] = "column " NOTES_COLUMN " was written by a later cutwatch",
        [DOUBT_CUT_SHORT] = "there are too few rows to carry what the daemon knew; export a longer period",
        [DOUBT_ROWS_MISSING] = "samples that the daemon had are missing before this row",
        [DOUBT_NO_REFERENCES] = "the daemon knew the loads of more earlier runs than a recording can carry"};
    /* The first cause is enough to explain a start without knowledge. */
    bool is_told = run->warned >> doubt & 1 || (doubt == DOUBT_NO_START && run->warned);
    if (!is_told)
        diag_warning(run->diagnostics, run->path, doubt == DOUBT_NO_REFERENCES ? 0 : run->line,
                     "%s, so the alarms may differ from the daemon's", causes[doubt]);
    run->warned |= 1U << doubt;
    run->is_astray = true;
}

static bool find_plan(struct noted_run *run, const struct note *note, struct followed_plan *plan)
{
    run->has_had_plan |= note->plan.job != NULL;
    return replay_jobs_find(run->jobs, &note->plan, run->path, plan, run->diagnostics);
}

static bool follow(struct noted_run *run, const struct note *note)
{
    struct followed_plan plan;
    if (!find_plan(run, note, &plan))
        return false;
    run->is_astray |= !run->is_in_charge || (note->plan.job && !plan.route);
    run->is_in_charge = true;
    return watcher_follow(run->watcher, plan.route, plan.program, plan.job_settings) ||
           diag_out_of_memory(run->diagnostics);
}

/* While the watcher has had all that the daemon's had, it goes its own way: a changed job then shows its effect. */
static bool restore(struct noted_run *run, const struct note *note)
{
    if (run->is_in_charge && !run->is_astray && !note->is_start && note->sample_count != run->sample_count)
        warn(run, DOUBT_ROWS_MISSING);
    if (run->is_in_charge && !run->is_astray && !note->is_start)
        return true;
    struct followed_plan plan;
    if (!find_plan(run, note, &plan))
        return false;
    struct diagnostics refusal = {0};
    bool is_restored =
        watcher_restore_snapshot(run->watcher, NULL, note->bytes.bytes, note->bytes.size, &plan, &refusal);
    if (!is_restored)
        warn(run, strstr(diag_first_error(&refusal), "later") ? DOUBT_LATER_VERSION : DOUBT_DAMAGED);
    diag_free(&refusal);
    if (!is_restored)
        return run->is_in_charge || follow(run, note);
    run->is_in_charge = true;
    run->is_astray = note->plan.job && !plan.route;
    run->lacks_references |= !note->is_whole;
    run->sample_count = note->sample_count;
    return true;
}

static bool apply_note(struct noted_run *run, const struct note *note)
{
    switch (note->kind) {
    case NOTE_SNAPSHOT:
        return restore(run, note);
    case NOTE_FOLLOW:
        return follow(run, note);
    case NOTE_RENEWAL:
        watcher_renew_tool(run->watcher, note->tool);
        return true;
    case NOTE_TOOL_TABLE:
        return replay_jobs_set_tool_table(run->jobs, note->name, &note->bytes, run->diagnostics);
    default:
        warn(run, DOUBT_LATER_VERSION);
        return true;
    }
}

static bool apply_notes(struct noted_run *run, const char *notes)
{
    bool ok = true;
    while (ok && notes && *notes) {
        size_t length = strcspn(notes, "\n");
        struct note note;
        if (note_read(&note, notes, length))
            ok = apply_note(run, &note);
        else
            warn(run, DOUBT_DAMAGED);
        note_free(&note);
        notes += length + (notes[length] == '\n');
    }
    return ok;
}

/* Its alarms are not the period's. */
static bool play_lead_in(struct noted_run *run, const struct text *table)
{
    struct table_reader row;
    if (!table_open(&row, &ROW_LAYOUT, table->bytes, table->size))
        warn(run, DOUBT_DAMAGED);
    while (table_next_row(&row)) {
        if (!apply_notes(run, table_word(&row, ROW_NOTES)))
            return false;
        struct sample sample = row_sample(&row);
        struct verdict verdict;
        watcher_step(run->watcher, &sample, &verdict);
        run->sample_count++;
    }
    return true;
}

static bool apply_piece(struct noted_run *run, const struct piece *piece)
{
    if (piece->kind == PIECE_NOTES)
        return apply_notes(run, piece->bytes.bytes);
    if (piece->kind == PIECE_LEAD_IN)
        return play_lead_in(run, &piece->bytes);
    warn(run, DOUBT_LATER_VERSION);
    return true;
}

static bool play(struct noted_run *run, const struct sample *sample)
{
    if (!run->is_in_charge)
        warn(run, DOUBT_NO_START);
    run->sample_count++;
    return run->on_sample(run->context, sample);
}

static void drop_rows(struct noted_run *run)
{
    for (size_t i = 0; i < run->row_count; i++) {
        free((char *)run->rows[i].sample.program);
        free((char *)run->rows[i].sample.control_alarm);
    }
    run->row_count = 0;
    text_clear(&run->batch);
}

static bool play_batch(struct noted_run *run)
{
    const char *at = run->batch.size > 0 ? run->batch.bytes : "";
    struct piece piece = {0};
    bool ok = true;
    bool has_piece = false;
    for (size_t row = 0; ok && row < run->row_count; row++) {
        run->line = run->rows[row].line;
        while (ok && (has_piece || *at)) {
            if (!has_piece && !piece_read(&piece, &at)) {
                warn(run, DOUBT_DAMAGED);
                at = "";
                break;
            }
            has_piece = piece.row > row;
            if (has_piece)
                break;
            ok = apply_piece(run, &piece);
        }
        ok = ok && play(run, &run->rows[row].sample);
    }
    text_free(&piece.bytes);
    drop_rows(run);
    return ok;
}

bool noted_run_take_cell(struct noted_run *run, const char *cell, long line)
{
    run->line = line;
    run->news = run->row_count < MOST_WAITING_ROWS ? note_cell_read(cell, &run->batch) : CELL_DAMAGED;
    if (run->news == CELL_DAMAGED || run->news == CELL_OF_LATER_VERSION) {
        warn(run, run->news == CELL_DAMAGED ? DOUBT_DAMAGED : DOUBT_LATER_VERSION);
        text_clear(&run->batch);
    }
    return !run->batch.failed || diag_out_of_memory(run->diagnostics);
}

bool noted_run_take_sample(struct noted_run *run, const struct sample *sample)
{
    if (run->row_count == 0 && run->batch.size == 0)
        return play(run, sample);
    if (!ARRAY_RESERVE(run->rows, run->row_capacity, run->row_count + 1))
        return diag_out_of_memory(run->diagnostics);
    struct waiting_row *row = &run->rows[run->row_count++];
    *row = (struct waiting_row){*sample, run->line};
    row->sample.program = sample->program ? strdup(sample->program) : NULL;
    row->sample.control_alarm = sample->control_alarm ? strdup(sample->control_alarm) : NULL;
    if (!row->sample.program != !sample->program || !row->sample.control_alarm != !sample->control_alarm)
        return diag_out_of_memory(run->diagnostics);
    return run->news == CELL_GOES_ON || play_batch(run);
}

bool noted_run_finish(struct noted_run *run)
{
    if (run->row_count > 0) {
        warn(run, DOUBT_CUT_SHORT);
        text_clear(&run->batch);
    }
    if (run->lacks_references)
        warn(run, DOUBT_NO_REFERENCES);
    return play_batch(run);
}

void noted_run_free(struct noted_run *run)
{
    drop_rows(run);
    free(run->rows);
    text_free(&run->batch);
}
