/* Notes that run on over several rows of an exported recording. */
#include <stdlib.h>
#include <string.h>

#include "daemon/replay/noted_run.h"
#include "tests/support/check.h"

enum {
    FOLLOW_ROW = 2,
    EXCEL_CELL_SIZE = 32767
};

static struct noted_run run;
static struct diagnostics diagnostics;
static struct text played;

static bool on_sample(void *context, const struct sample *sample)
{
    (void)context;
    return text_appendf(&played, "%s%c ", sample->program, run.is_in_charge ? '+' : '-');
}

static void add_notes(struct note_cells *cells, struct text *notes)
{
    note_cells_add(cells, PIECE_NOTES, notes->bytes, notes->size);
    text_free(notes);
}

/* The first row has notes that do not pack into less than `size` bytes, and a later one has a note of its own. */
static void export_and_replay(int row_count, size_t size, const char *replaced_cell)
{
    struct text noise = {0};
    struct text notes = {0};
    struct note_cells cells = {0};
    for (uint64_t seed = 1; noise.size < size;)
        text_append(&noise, &(char){(char)((seed = seed * 6364136223846793005 + 1) >> 56)}, 1);
    notes_add_tool_table(&notes, "tools.csv", &noise);
    add_notes(&cells, &notes);
    static const struct watch_settings defaults;
    run = (struct noted_run){.watcher = watcher_new(&defaults),
                             .jobs = replay_jobs_open(NULL, 0, NULL, &diagnostics),
                             .path = "night.csv",
                             .on_sample = on_sample,
                             .diagnostics = &diagnostics};
    for (int row = 0; row < row_count; row++) {
        if (row == FOLLOW_ROW) {
            notes_add_follow(&notes, &(struct job_match){0});
            add_notes(&cells, &notes);
        }
        struct text cell = {0};
        text_append(&cell, "", 0);
        note_cells_write(&cells, row + 1 == row_count, &cell);
        assert_true(cell.size < EXCEL_CELL_SIZE || row + 1 == row_count);
        struct sample sample = sample_unavailable(row);
        sample.program = (char[]){(char)('a' + row), '\0'};
        assert_true(noted_run_take_cell(&run, row == 1 && replaced_cell ? replaced_cell : cell.bytes, row + 2));
        assert_true(noted_run_take_sample(&run, &sample));
        text_free(&cell);
    }
    assert_true(noted_run_finish(&run));
    text_free(&cells.unwritten);
    text_free(&noise);
}

static void assert_outcome(const char *rows, const char *first_warning)
{
    assert_string_equal(played.bytes, rows);
    assert_true(diagnostics.count > 0 && diagnostics.error_count == 0);
    assert_non_null(strstr(diagnostics.items[0].message, first_warning));
    noted_run_free(&run);
    watcher_free(run.watcher);
    replay_jobs_free(run.jobs, &diagnostics);
    diag_free(&diagnostics);
    diagnostics = (struct diagnostics){0};
    text_free(&played);
}

static void each_note_applies_at_its_own_row(void **state)
{
    (void)state;
    export_and_replay(7, 100000, NULL);
    assert_outcome("a- b- c+ d+ e+ f+ g+ ", "does not say what the daemon knew");
    export_and_replay(3, 100000, NULL);
    assert_outcome("a- b- c+ ", "does not say what the daemon knew");
}

static void no_row_is_lost_with_its_notes(void **state)
{
    (void)state;
    export_and_replay(3, 200000, NULL);
    assert_outcome("a- b- c- ", "too few rows");
    export_and_replay(6, 100000, "");
    assert_outcome("a- b- c- d- e- f- ", "is damaged");
    export_and_replay(6, 100000, "cw2:whatever");
    assert_outcome("a- b- c- d- e- f- ", "a later cutwatch");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_note_applies_at_its_own_row),
        cmocka_unit_test(no_row_is_lost_with_its_notes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
