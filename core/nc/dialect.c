#include "core/nc/dialect.h"

#include <string.h>

#include "core/nc/block.h"
#include "core/nc/words.h"

/* A dialect shows itself within this many lines. */
enum {
    HEADER_LINES = 200
};

static const char siemens_words[] =
    "DEF WORKPIECE SUPA CYCLE8* MSG MCALL TRAFOOF TRAORI TRANS EXTCALL FFWON FFWOF SOFT "
    "BRISK STOPRE COMPCAD COMPOF CFC CFTCP CFIN DIAMON DIAMOF GOTOF GOTOB PROC";

/* For a line that is not Fanuc-style G-code. */
static enum nc_dialect dialect_of_line(struct span line)
{
    struct span comment;
    struct span code = split_at_semicolon(line, &comment);
    if (span_starts_with(code, "["))
        return NC_DIALECT_WINCNC;
    if (span_starts_with(code, "%"))
        return span_starts_with(code, "%_N_") || span_starts_with(code, "%MPF") ? NC_DIALECT_SIEMENS : NC_DIALECT_FANUC;
    while (code.at < code.end && *code.at != '(' && *code.at != '#') {
        if (scan_is_digit(*code.at) && span_starts_with((struct span){code.at + 1, code.end}, " ["))
            return NC_DIALECT_WINCNC; /* no expression can open after a finished word */
        if (!scan_is_letter(*code.at)) {
            code.at++;
            continue;
        }
        struct span after_name = code;
        struct span name = take_name(&after_name);
        struct span letters = take_letters(&code);
        struct span ahead = code;
        if (word_is(letters, "BEGIN TOOL BLK CYCL") && take_keyword(&ahead, "PGM CALL FORM DEF"))
            return NC_DIALECT_HEIDENHAIN;
        if (word_is(name, siemens_words) || span_starts_with(after_name, "="))
            return NC_DIALECT_SIEMENS;
    }
    return NC_DIALECT_FANUC;
}

/* Constant surface speed, a limit for it, homing by U, or a cycle with a profile: no mill has a use for these. */
static bool proves_lathe(const struct block *block)
{
    bool limits_speed =
        (block_has_g(block, 500) || block_has_g(block, 920)) && (block->g_count == 1 || block->m_count == 0);
    bool names_profile = block_has(block, 'P') && block_has(block, 'Q') && !(block->given & AXIS_LETTERS) &&
                         (block_has_g(block, 700) || block_has_g(block, 710) || block_has_g(block, 720));
    return block_has_g(block, 960) || (limits_speed && block_has(block, 'S')) || names_profile ||
           (block_has_g(block, 280) && block_has(block, 'U'));
}

static bool proves_siemens(const struct block *block)
{
    struct span comment = block->comment;
    scan_blanks(&comment);
    return block_has_g(block, 7100) || block_has_g(block, 7000) || block_has_g(block, 6410) ||
           block_has_g(block, 6420) || block_has_g(block, 6450) || block_has_g(block, 6010) ||
           span_starts_with(comment, "%_N_") || span_starts_with(comment, "$PATH=");
}

/* Units by G70 or G71, a dwell by F, or a tool called with its edge, as in T1 D1. Other controls do these too, but
 * write their comments in brackets. */
static bool hints_at_siemens(const struct block *block)
{
    uint32_t letters = block->given & ~LETTER('N');
    bool names_edge = (letters & ~LETTER('M')) == (LETTER('T') | LETTER('D'));
    return (letters == LETTER('G') && (block_has_g(block, 700) || block_has_g(block, 710))) ||
           block_dwells_by_f(block) || names_edge;
}

/* A station and its offset as in T0101, a fixed speed, a diameter, a thread, a feed per revolution, or a move by U or
 * W. A mill's program may have these too, but it also has a Y. */
static bool hints_at_lathe(const struct block *block)
{
    bool is_per_revolution = block_has_g(block, 950) || (block_has_g(block, 990) && !block_has(block, 'R'));
    return block_value(block, 'T', 0) > 100 || block_has_g(block, 970) || block_has_g(block, 70) ||
           block_has_g(block, 320) || is_per_revolution || block_value(block, 'F', 1) < 1 ||
           ((block->given & (LETTER('U') | LETTER('W'))) && !block_has_g(block, 40) && !block_has(block, 'P'));
}

/* These tell a lathe with a Y axis from a mill. */
struct machine_signs {
    bool has_turret_call; /* a station with the offset of the same number */
    bool has_changer;
    bool has_length_offset;
};

static void note_machine_signs(struct machine_signs *signs, const struct block *block)
{
    double tool = block_value(block, 'T', 0);
    signs->has_turret_call |= tool > 100 && tool < 2500 && fmod(tool, 101) == 0;
    signs->has_changer |= block_changes_tool(block);
    signs->has_length_offset |= block_has_g(block, 430);
}

static enum nc_dialect detect(struct cursor start, long *line)
{
    struct span text;
    struct block block;
    uint32_t letters = 0;
    bool has_siemens_hint = false;
    bool has_brackets = false;
    struct machine_signs signs = {0};
    *line = 0;
    while (start.line < HEADER_LINES && cursor_next_line(&start, &text)) {
        bool is_read = block_read(text, false, &block) && !(block.flags & BLOCK_TAPE_MARK);
        enum nc_dialect dialect = !is_read                 ? dialect_of_line(text)
                                  : proves_siemens(&block) ? NC_DIALECT_SIEMENS
                                  : proves_lathe(&block)   ? NC_DIALECT_FANUC_LATHE
                                                           : NC_DIALECT_FANUC;
        if (dialect != NC_DIALECT_FANUC) {
            *line = start.line;
            return dialect;
        }
        has_siemens_hint |= is_read && hints_at_siemens(&block);
        has_brackets |= is_read && block.comment.at && block.comment.at[-1] == '(' && isnan(block.load_pct);
        letters |= is_read ? block.given : 0;
        if (is_read)
            note_machine_signs(&signs, &block);
        if (is_read && *line == 0 && hints_at_lathe(&block))
            *line = start.line;
    }
    /* A program's number and a length offset are Fanuc's ways. */
    if (has_siemens_hint && !has_brackets && !(letters & (LETTER('O') | LETTER('H'))))
        return NC_DIALECT_SIEMENS;
    bool moves_in_x_and_z_alone = (letters & AXIS_LETTERS) == (LETTER('X') | LETTER('Z'));
    return *line > 0 && !signs.has_length_offset &&
                   (moves_in_x_and_z_alone || (signs.has_turret_call && !signs.has_changer))
               ? NC_DIALECT_FANUC_LATHE
               : NC_DIALECT_FANUC;
}

enum nc_dialect dialect_of(const struct nc_file *file, struct cursor start, const struct nc_settings *settings,
                           long *line)
{
    *line = 0;
    bool is_lathe = settings->machine == NC_MACHINE_LATHE;
    if (settings->dialect != NC_DIALECT_GUESS && settings->dialect != NC_DIALECT_FANUC)
        return settings->dialect;
    if (is_lathe)
        return NC_DIALECT_FANUC_LATHE;
    long telling_line;
    enum nc_dialect dialect = detect(start, &telling_line);
    if (dialect == NC_DIALECT_FANUC_LATHE) {
        *line = telling_line;
        return settings->machine == NC_MACHINE_MILL ? NC_DIALECT_FANUC : dialect;
    }
    if (settings->dialect == NC_DIALECT_FANUC)
        return NC_DIALECT_FANUC;
    const char *dot = strrchr(file->name, '.');
    bool is_named_for_siemens = dot && word_is(span_of_string(dot), ".MPF .SPF");
    return dialect == NC_DIALECT_FANUC && is_named_for_siemens ? NC_DIALECT_SIEMENS : dialect;
}
