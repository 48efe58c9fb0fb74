/* Finds programs among the files, and lines within a program. */
#include <string.h>

#include "core/base/array.h"
#include "core/nc/fanuc/control.h"
#include "core/nc/scan.h"

/* Passing over text is much cheaper than running it. */
enum {
    SEARCHED_BYTES_PER_BLOCK = 64,
    SEARCHED_HEADS_PER_BLOCK = 64
};

static bool add_head(struct control *control, long label, struct place place)
{
    struct flow *flow = &control->flow;
    if (flow->head_count == PROGRAM_LABEL_LIMIT)
        return machine_error(control->machine, "the files hold more than the limit of %d programs",
                             PROGRAM_LABEL_LIMIT);
    if (!ARRAY_RESERVE(flow->heads, flow->head_capacity, flow->head_count + 1))
        return diag_out_of_memory(control->machine->diagnostics);
    flow->heads[flow->head_count++] = (struct program_head){label, place};
    return true;
}

static bool index_file(struct control *control, size_t index)
{
    struct library_file *file = &control->flow.files[index];
    const struct nc_file *saved = &control->machine->program->files[index];
    if (file->is_indexed)
        return true;
    if (!file->is_open && !source_text_open(&file->source, saved))
        return diag_out_of_memory(control->machine->diagnostics);
    file->is_open = file->is_indexed = true;

    struct cursor cursor = file->source.start;
    struct span line;
    for (struct cursor before = cursor; cursor_next_line(&cursor, &line); before = cursor) {
        long label = label_of_program_at(line);
        if (label != LABEL_NONE && !add_head(control, label, (struct place){index, before}))
            return false;
    }
    /* A file also answers to its name, unless it is the one that was started. */
    long label = label_of_file_name(span_of_string(saved->name));
    return index == control->machine->program->main_file ||
           add_head(control, label, (struct place){index, file->source.start});
}

/* The caller's own file comes first. */
static void look_up(const struct flow *flow, long label, struct place *place)
{
    *place = (struct place){0};
    for (size_t i = 0; i < flow->head_count; i++) {
        const struct program_head *head = &flow->heads[i];
        bool is_own = head->place.file == flow->frame->start.file;
        if (head->label != label || (place->cursor.rest.at && !is_own))
            continue;
        *place = head->place;
        if (is_own)
            return;
    }
}

bool library_find_program(struct control *control, long label, struct place *place)
{
    struct flow *flow = &control->flow;
    if (!index_file(control, flow->frame->start.file))
        return false;
    look_up(flow, label, place);
    if (!place->cursor.rest.at) {
        for (size_t i = 0; i < control->machine->program->file_count; i++)
            if (!index_file(control, i))
                return false;
        look_up(flow, label, place);
    }
    return machine_count_repeats(control->machine, (long)(flow->head_count / SEARCHED_HEADS_PER_BLOCK));
}

static bool has_number(struct span line, long label)
{
    double number;
    bool has_point;
    scan_blanks(&line);
    scan_char(&line, '/');
    scan_blanks(&line);
    if (!scan_char(&line, 'N') && !scan_char(&line, 'n'))
        return false;
    scan_blanks(&line);
    return scan_unsigned(&line, &number, &has_point) && number == (double)label;
}

static bool is_sought(struct span line, struct sought sought)
{
    if (sought.keywords == 0)
        return has_number(line, sought.label);
    struct block block;
    if (!block_read(line, false, &block) || !(sought.keywords & 1U << block.keyword))
        return false;
    if (block.keyword != KEYWORD_END)
        return label_of_block(&block) == sought.label;
    double number;
    bool has_point;
    scan_blanks(&block.statement);
    return scan_unsigned(&block.statement, &number, &has_point) && number == (double)sought.label;
}

static bool search(struct control *control, struct cursor cursor, struct sought sought, struct cursor *found)
{
    const struct frame *frame = control->flow.frame;
    struct library_file *file = &control->flow.files[frame->start.file];
    const char *from = cursor.rest.at;
    bool may_be_own_head = from == frame->start.cursor.rest.at;
    struct span line;
    for (struct cursor before = cursor; !found->rest.at && cursor_next_line(&cursor, &line); before = cursor) {
        if (is_sought(line, sought))
            *found = before;
        else if (sought.keywords == 0 && label_of_program_at(line) != LABEL_NONE && !may_be_own_head)
            break;
        may_be_own_head &= line.at < control->flow.line_start.rest.at;
    }
    const char *seen = file->furthest_searched ? file->furthest_searched : from;
    long again = (cursor.rest.at < seen ? cursor.rest.at : seen) - from;
    file->furthest_searched = cursor.rest.at < seen ? seen : cursor.rest.at;
    return again <= 0 || machine_count_repeats(control->machine, again / SEARCHED_BYTES_PER_BLOCK);
}

bool library_find_line(struct control *control, struct sought sought, struct cursor *found)
{
    struct flow *flow = &control->flow;
    const struct frame *frame = flow->frame;
    struct remembered_jump *jump = &flow->jumps[(unsigned long)frame->cursor.line % REMEMBERED_JUMPS];
    if (jump->from == frame->cursor.rest.at && jump->sought.label == sought.label &&
        jump->sought.keywords == sought.keywords) {
        *found = jump->to;
        return true;
    }
    *found = (struct cursor){0};
    if (!search(control, frame->cursor, sought, found) ||
        (!found->rest.at && sought.keywords == 0 && !search(control, frame->start.cursor, sought, found)))
        return false;
    *jump = (struct remembered_jump){frame->cursor.rest.at, sought, *found};
    return true;
}
