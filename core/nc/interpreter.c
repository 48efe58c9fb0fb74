#include "core/nc/interpreter.h"

#include <stdlib.h>
#include <string.h>

#include "core/nc/plane.h"

enum {
    CALL_DEPTH_LIMIT = 20,
    LINE_LIMIT_BYTES = 65536,
    BYTES_PER_REPEAT = 64, /* so that a loop over long lines is refused as soon as any other */
    TURN_LIMIT = 10000,
    TOPIC_M_CODES = 1000,
    TOPIC_NAMES = 1 << 30
};

bool interpreter_next_code(struct interpreter *interpreter, struct cursor *cursor, struct span *code)
{
    struct span line;
    struct span comment;
    const char *start = cursor->rest.at;
    if (interpreter->is_over_limit || !cursor_next_line(cursor, &line))
        return false;
    size_t size = (size_t)(cursor->rest.at - start);
    if (size <= interpreter->fresh_bytes) {
        interpreter->fresh_bytes -= size;
    } else if (!machine_count_repeats(interpreter->machine, 1 + (long)(size / BYTES_PER_REPEAT))) {
        interpreter->is_over_limit = true;
        return false;
    }
    *code = split_at_semicolon(line, &comment);
    return true;
}

static bool run_routine(struct interpreter *interpreter)
{
    struct machine *machine = interpreter->machine;
    struct routine *routine = &interpreter->routine;
    struct span code;
    while (!interpreter->has_ended && !routine->has_returned) {
        routine->line_start = routine->next.rest.at;
        if (!interpreter_next_code(interpreter, &routine->next, &code))
            break;
        machine_begin_block(machine, routine->file, routine->next.line);
        struct span after_code = {code.end, routine->next.rest.at};
        struct span inside;
        if (take_char(&after_code, ';') && span_starts_with(after_code, "(") && !scan_comment(&after_code, &inside))
            machine->annotated_load_pct = comment_load_pct(inside);
        if (span_size(code) > LINE_LIMIT_BYTES)
            return machine_error(machine, "the line is longer than the limit of 64 KiB");
        if (!interpreter->run_line(interpreter, code))
            return false;
    }
    return !interpreter->is_over_limit;
}

static bool copy_tool_names(struct interpreter *interpreter, const struct tool_names *names)
{
    for (size_t i = 0; names && i < names->count; i++) {
        const char *name = names->items[i].name;
        if (tool_names_enter(&interpreter->tool_names, span_of_string(name), names->items[i].number) < 0)
            return diag_out_of_memory(interpreter->machine->diagnostics);
    }
    return true;
}

bool interpreter_run(struct interpreter *interpreter, struct cursor start)
{
    const struct nc_program *program = interpreter->machine->program;
    interpreter->routine = (struct routine){.file = program->main_file, .top = start, .next = start};
    for (size_t i = 0; i < program->file_count; i++)
        interpreter->fresh_bytes += program->files[i].size;
    bool ok = copy_tool_names(interpreter, program->settings->tool_names) && run_routine(interpreter);
    free(interpreter->variables.items);
    tool_names_free(&interpreter->tool_names);
    return ok;
}

static bool call(struct interpreter *interpreter, struct routine called, double count)
{
    struct machine *machine = interpreter->machine;
    if (interpreter->depth == CALL_DEPTH_LIMIT)
        return machine_error(machine, "calls are nested deeper than the limit of %d", CALL_DEPTH_LIMIT);
    if (isnan(count)) {
        machine_doubt(machine, DOUBT_THIS_TOOL, "the number of repeats comes from a variable that is not set");
        count = 1;
    }
    struct routine caller = interpreter->routine;
    unsigned caller_flag = machine->move_flags & MOVE_IN_SUBPROGRAM;
    machine->move_flags |= MOVE_IN_SUBPROGRAM;
    interpreter->depth++;
    bool ok = true;
    for (long i = 0; ok && i < (long)count && !interpreter->has_ended && span_size(called.next.rest) > 0; i++) {
        interpreter->routine = called;
        ok = run_routine(interpreter);
    }
    interpreter->depth--;
    interpreter->routine = caller;
    machine->move_flags = (machine->move_flags & ~MOVE_IN_SUBPROGRAM) | caller_flag;
    machine_begin_block(machine, caller.file, caller.next.line);
    return ok;
}

bool interpreter_call(struct interpreter *interpreter, struct cursor part, double count)
{
    const struct routine *caller = &interpreter->routine;
    return call(interpreter, (struct routine){.file = caller->file, .top = caller->top, .next = part}, count);
}

bool interpreter_call_file(struct interpreter *interpreter, struct span name, double count)
{
    struct machine *machine = interpreter->machine;
    for (size_t i = 0; i < machine->program->file_count; i++) {
        const struct nc_file *file = &machine->program->files[i];
        if (!words_match(program_stem(name), program_stem((struct span){file->name, strchr(file->name, '\0')})))
            continue;
        struct source_text source;
        bool ok = source_text_open(&source, file)
                      ? call(interpreter, (struct routine){.file = i, .top = source.start, .next = source.start}, count)
                      : diag_out_of_memory(machine->diagnostics);
        source_text_close(&source);
        return ok;
    }
    machine_doubt(machine, DOUBT_THIS_TOOL, "'%.*s' is neither a supported command nor a program of the job",
                  SPAN_FORMAT(name));
    return machine_lose_track(machine);
}

bool interpreter_refuse(struct interpreter *interpreter, struct span text)
{
    char quoted[25] = "";
    bool is_plain = true;
    for (size_t i = 0; i + 1 < sizeof quoted && i < span_size(text); i++) {
        quoted[i] = text.at[i] >= ' ' && text.at[i] <= '~' ? text.at[i] : '?';
        is_plain &= (unsigned char)text.at[i] < 0x80;
    }
    return machine_error(interpreter->machine, "cannot read '%s' as %s%s", quoted,
                         interpreter->variables.is_heidenhain ? "Heidenhain conversational" : "Siemens 840D code",
                         is_plain ? "" : "; it holds a character that is not ASCII");
}

bool interpreter_refuse_turning(struct interpreter *interpreter)
{
    return machine_error(interpreter->machine, "this is a lathe program; only Fanuc-style ones can be read");
}

bool interpreter_give_up(struct interpreter *interpreter, struct span name)
{
    machine_doubt(interpreter->machine, DOUBT_THIS_TOOL, "%.*s is not supported", SPAN_FORMAT(name));
    return machine_lose_track(interpreter->machine);
}

void interpreter_doubt_while(struct interpreter *interpreter, bool holds, enum doubt doubt, const char *cause)
{
    if (holds)
        machine_doubt(interpreter->machine, doubt, "%s is not supported", cause);
    else
        machine_lift_doubt(interpreter->machine, doubt);
}

void interpreter_pass_over(struct interpreter *interpreter, struct span name)
{
    unsigned topic = 0;
    for (const char *at = name.at; at < name.end; at++)
        topic = (topic * 31 + (unsigned char)*at) % (1U << 24);
    machine_warn_once(interpreter->machine, TOPIC_NAMES + (int)topic, "%.*s is not known, and is taken to move nothing",
                      SPAN_FORMAT(name));
}

/* Whether what follows a formula is more of it, and not the next word of the block. */
static bool goes_on(const struct symbols *variables, struct span rest)
{
    scan_blanks(&rest);
    if (rest.at == rest.end)
        return false;
    if (variables->is_heidenhain)
        return !span_starts_with(rest, "Q");
    return *rest.at == ':' || word_is(take_name(&rest), "XOR B_*");
}

bool interpreter_assign(struct interpreter *interpreter, struct span *rest)
{
    struct span whole = *rest;
    struct symbols *variables = &interpreter->variables;
    struct symbol variable = {.value = NAN};
    struct span string;
    if (!formula_read_name(variables, rest, &variable) || !take_char(rest, '='))
        return interpreter_refuse(interpreter, whole);
    if (take_quoted(rest, &string) || !formula_read(variables, rest, &variable.value) || goes_on(variables, *rest)) {
        variable.value = NAN; /* text, a frame, or a sum that is not followed */
        rest->at = rest->end;
    }
    return symbols_set(variables, &variable) ||
           machine_error(interpreter->machine, "the program sets more than the limit of %d variables", VARIABLE_LIMIT);
}

int interpreter_tool_number(struct interpreter *interpreter, struct span name)
{
    int number = tool_names_enter(&interpreter->tool_names, name, -1);
    if (number < 0)
        machine_error(interpreter->machine, "the program names more than the limit of %d tools", TOOL_NAME_LIMIT);
    return number;
}

static bool set_rate(struct machine *machine, double *rate, double value, enum doubt doubt, const char *what)
{
    if (value < 0)
        return machine_error(machine, "a %s cannot be negative", what);
    if (isnan(value)) {
        machine_doubt(machine, doubt, "the %s comes from a variable that the program does not set", what);
    } else {
        *rate = value;
        machine_lift_doubt(machine, doubt);
    }
    return true;
}

bool interpreter_set_feed(struct interpreter *interpreter, double feed)
{
    return set_rate(interpreter->machine, &interpreter->machine->feed, feed, DOUBT_FEED, "feed");
}

bool interpreter_set_speed(struct interpreter *interpreter, double rpm)
{
    return set_rate(interpreter->machine, &interpreter->machine->speed, rpm, DOUBT_SPEED, "spindle speed");
}

void interpreter_m_before_move(struct interpreter *interpreter, int code)
{
    if (code == 3 || code == 4 || code == 13 || code == 14)
        interpreter->machine->spindle_on = true;
    else if (code > 9 && code != 19 && code != 30)
        machine_warn_once(interpreter->machine, TOPIC_M_CODES + code, "M%d is not known, and is taken to move nothing",
                          code);
}

void interpreter_m_after_move(struct interpreter *interpreter, int code)
{
    if (code == 5 || code == 19)
        interpreter->machine->spindle_on = false;
    /* A Siemens subprogram may end as a main program does. */
    if (code == 2 || code == 30)
        *(interpreter->variables.is_heidenhain ? &interpreter->has_ended : &interpreter->routine.has_returned) = true;
}

struct arc interpreter_arc(const struct interpreter *interpreter, enum move_kind kind, struct vec3 end_mm)
{
    return (struct arc){.kind = kind, .end_mm = end_mm, .tolerance_mm = interpreter->mm_per_unit > 1 ? 0.075 : 0.03};
}

bool interpreter_sweep(struct interpreter *interpreter, struct vec3 centre_mm, double angle_deg, double level_mm)
{
    struct machine *machine = interpreter->machine;
    if (fabs(angle_deg) > 360.0 * TURN_LIMIT)
        return machine_error(machine, "the helix has more than the limit of %d turns", TURN_LIMIT);
    struct vec3 centre = plane_from_world(machine->plane, centre_mm);
    struct vec3 from = vec3_sub(plane_from_world(machine->plane, machine_place(machine)), centre);
    double angle_rad = angle_deg * M_PI / 180;
    struct vec3 end = {centre.x + from.x * cos(angle_rad) - from.y * sin(angle_rad),
                       centre.y + from.x * sin(angle_rad) + from.y * cos(angle_rad), level_mm};
    struct arc arc =
        interpreter_arc(interpreter, angle_deg < 0 ? MOVE_CW : MOVE_CCW, plane_to_world(machine->plane, end));

    /* Ends closer than this count as one point, and so as a full turn. */
    double least_turns = 1e-6 / (2 * M_PI * hypot(from.x, from.y));
    double turns = fabs(angle_deg) / 360;
    if (!(turns > least_turns))
        return machine_line(machine, MOVE_FEED, arc.end_mm);
    arc.extra_turns = (int)floor(turns - least_turns);
    return arc_about_centre(machine, &arc, centre_mm);
}

struct vec3 interpreter_polar(const struct interpreter *interpreter, struct vec3 pole_mm, double radius_mm,
                              double angle_deg, struct vec3 level_mm)
{
    enum plane plane = interpreter->machine->plane;
    struct vec3 pole = plane_from_world(plane, pole_mm);
    return plane_to_world(plane, (struct vec3){pole.x + radius_mm * cos(angle_deg * M_PI / 180),
                                               pole.y + radius_mm * sin(angle_deg * M_PI / 180),
                                               plane_from_world(plane, level_mm).z});
}

bool interpreter_make_hole(struct interpreter *interpreter, const struct hole *hole)
{
    struct machine *machine = interpreter->machine;
    if (!isnan(hole->start_level_mm + hole->bottom_level_mm + hole->return_level_mm))
        return hole_make(machine, hole);
    machine_doubt(machine, DOUBT_THIS_TOOL, "the cycle's depth or height is not known");
    return machine_lose_track(machine);
}

struct rates interpreter_save_rates(const struct interpreter *interpreter)
{
    const struct machine *machine = interpreter->machine;
    return (struct rates){machine->feed_mode, machine->feed, machine->speed};
}

void interpreter_restore_rates(struct interpreter *interpreter, struct rates rates)
{
    interpreter->machine->feed_mode = rates.feed_mode;
    interpreter->machine->feed = rates.feed;
    interpreter->machine->speed = rates.speed;
}
