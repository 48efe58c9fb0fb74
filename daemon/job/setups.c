#include "daemon/job/setups.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/array.h"
#include "core/nc/words.h"
#include "daemon/job/draft.h"

static const double reach_limit_mm = 100000;

enum {
    SETUP_LIMIT = 400,
    FACE_TOP = 5,
    FACE_BOTTOM = 4,
    PLAIN_OFFSETS = 6,
    EXTRA_OFFSETS = 300
};

/* Two for each axis, the low side first. */
static const char *const face_names[] = {"left", "right", "front", "back", "bottom", "top", NULL};

static struct vec3 normal_of(int face)
{
    struct vec3 normal = {0};
    *vec3_axis(&normal, face / 2) = face % 2 ? 1 : -1;
    return normal;
}

struct vec3 stated_point_mm(const struct stated_point *point, struct stock_box box)
{
    if (!point->is_on_box)
        return point->mm;
    struct vec3 size_mm = vec3_sub(box.high_mm, box.low_mm);
    struct vec3 within_mm = {point->share.x * size_mm.x, point->share.y * size_mm.y, point->share.z * size_mm.z};
    return vec3_add(vec3_add(box.low_mm, within_mm), point->mm);
}

/* False at the end. */
static bool skip_separators(struct span *rest)
{
    while (rest->at < rest->end && strchr(" \t,", *rest->at))
        rest->at++;
    return rest->at < rest->end;
}

static bool take_signed(struct span *rest, double *number)
{
    scan_blanks(rest);
    double sign = scan_sign(rest);
    scan_blanks(rest);
    bool has_point;
    if (!scan_unsigned(rest, number, &has_point))
        return false;
    *number *= sign;
    return fabs(*number) <= reach_limit_mm;
}

static int face_named(struct span word)
{
    static const char *const spellings[] = {"LEFT", "RIGHT", "FRONT", "BACK REAR", "BOTTOM", "TOP"};
    for (size_t face = 0; face < ARRAY_LENGTH(spellings); face++)
        if (word_is(word, spellings[face]))
            return (int)face;
    return -1;
}

/* Such as "left front top-0.5". An axis with no word is at the middle. */
static bool read_place_on_box(struct span rest, struct stated_point *point)
{
    *point = (struct stated_point){.is_given = true, .is_on_box = true, .share = {0.5, 0.5, 0.5}};
    while (skip_separators(&rest)) {
        struct span word = take_letters(&rest);
        if (word_is(word, "CENTRE CENTER MIDDLE"))
            continue;
        int face = face_named(word);
        if (face < 0 || *vec3_axis(&point->share, face / 2) != 0.5)
            return false;
        *vec3_axis(&point->share, face / 2) = face % 2;
        scan_blanks(&rest);
        if (rest.at < rest.end && strchr("+-", *rest.at) && !take_signed(&rest, vec3_axis(&point->mm, face / 2)))
            return false;
    }
    return true;
}

static bool read_point(const struct ini_section *section, const char *key, struct stated_point *point)
{
    if (!ini_find(section, key))
        return true;
    const struct ini_entry *entry = ini_require(section, key);
    if (!entry)
        return false;
    if (scan_is_letter(entry->value[0]))
        return read_place_on_box(span_of_string(entry->value), point) ||
               ini_error(section, entry,
                         "give '%s' as three numbers, or as a place on the stock such as 'left front top' or 'centre "
                         "top-0.5', with at most one of left and right, of front and back, and of top and bottom",
                         key);
    double mm[3];
    if (!ini_numbers(section, key, mm, 3))
        return false;
    *point = (struct stated_point){.is_given = true, .mm = {mm[0], mm[1], mm[2]}};
    return vec3_length(point->mm) <= reach_limit_mm ||
           ini_error(section, entry, "'%s' must lie within %g mm of the origin", key, reach_limit_mm);
}

bool setups_read_turn(const struct ini_section *section, struct placement *turn)
{
    const struct ini_entry *entry = ini_find(section, "turn");
    if (!entry)
        return true;
    for (struct span rest = span_of_string(entry->value); skip_separators(&rest);) {
        struct span word = take_letters(&rest);
        double angle_deg;
        if (!word_is(word, "X Y Z") || !take_signed(&rest, &angle_deg))
            return ini_error(section, entry, "give 'turn' as axes and degrees in order, such as 'X180' or 'X90 Z-30'");
        struct placement step = placement_about(word_is(word, "X") ? 0 : word_is(word, "Y") ? 1 : 2, angle_deg);
        *turn = placement_then(turn, &step);
    }
    return true;
}

/* With no `front`, the part is tipped the shortest way, or rolled over about X. */
static bool read_faces(const struct ini_section *section, struct placement *turn)
{
    static const int usual_fronts[] = {2, 2, FACE_BOTTOM, FACE_TOP, 3, 2};
    int up = FACE_TOP;
    if (!ini_choice(section, "up", face_names, &up))
        return false;
    int front = usual_fronts[up];
    if (!ini_choice(section, "front", face_names, &front))
        return false;
    if (front / 2 == up / 2)
        return ini_error(section, ini_find(section, "front"), "with the %s up, the %s cannot be at the front",
                         face_names[up], face_names[front]);
    if (up == FACE_BOTTOM && !ini_find(section, "front"))
        diag_warning(section->diagnostics, section->path, ini_find(section, "up")->line,
                     "the part is taken to be rolled over about X, so that 'front = back'; if it is turned over from "
                     "left to right, say 'front = front'");
    turn->rows[2] = normal_of(up);
    turn->rows[1] = normal_of(front ^ 1);
    turn->rows[0] = vec3_cross(turn->rows[1], turn->rows[2]);
    return true;
}

static bool read_attitude(const struct ini_section *section, struct stated_setup *setup)
{
    const struct ini_entry *turn = ini_find(section, "turn");
    bool has_faces = ini_find(section, "up") || ini_find(section, "front");
    if (turn && has_faces)
        return ini_error(section, turn, "give either 'turn', or 'up' and 'front'");
    setup->is_turned = turn || has_faces;
    return turn ? ini_require(section, "turn") && setups_read_turn(section, &setup->turn)
                : read_faces(section, &setup->turn);
}

/* -1 for what names none. */
static int offset_named(struct span rest)
{
    double code;
    double number;
    if (!take_char(&rest, 'G'))
        take_char(&rest, 'g');
    if (!take_signed(&rest, &code))
        return -1;
    if (!skip_separators(&rest)) {
        bool is_haas = code >= 110 && code <= 129;
        return code != floor(code)        ? -1
               : is_haas                  ? (int)code - 110 + PLAIN_OFFSETS
               : code >= 54 && code <= 59 ? (int)code - 54
                                          : -1;
    }
    bool is_extra = (code == 154 || fabs(code - 54.1) < 1e-9) && word_is(take_letters(&rest), "P") &&
                    take_signed(&rest, &number) && !skip_separators(&rest) && number == floor(number);
    return is_extra && number >= 1 && number <= EXTRA_OFFSETS ? PLAIN_OFFSETS - 1 + (int)number : -1;
}

bool setups_read_offset(const struct ini_section *section, int *work_offset)
{
    const struct ini_entry *entry = ini_find(section, "offset");
    *work_offset = entry ? offset_named(span_of_string(entry->value)) : -1;
    return !entry || *work_offset >= 0 ||
           ini_error(section, entry, "give 'offset' as one of G54 to G59, or as 'G54.1 P7' or 'G154 P7'");
}

static bool add_name(struct draft *draft, const char *name, const char **kept)
{
    struct job *job = draft->job;
    char **names = realloc(job->setup_names, (job->setup_name_count + 1) * sizeof *names);
    if (!names)
        return diag_out_of_memory(draft->diagnostics);
    job->setup_names = names;
    *kept = names[job->setup_name_count] = strdup(name);
    job->setup_name_count += *kept != NULL;
    return *kept || diag_out_of_memory(draft->diagnostics);
}

/* A section with an offset may add to the set-up that its programs have already. Any other starts a set-up, in whatever
 * offsets its programs use. */
static bool read_programs(struct draft *draft, const struct ini_section *section, struct stated_setup *setup)
{
    const struct stated_sides *stated = &draft->stated_sides;
    size_t latest = 0;
    size_t least = 0;
    for (size_t i = 0; i < stated->count; i++) {
        if (stated->setups[i].work_offset < 0 && stated->setups[i].first_program != SIZE_MAX) {
            latest = stated->setups[i].first_program;
            least = latest + (setup->work_offset < 0);
        }
    }
    if (!draft_claim_programs(draft, section, least, &setup->first_program))
        return false;
    if (setup->first_program > latest)
        setup->work_offset = -1;
    return true;
}

static bool read_setup(struct draft *draft, const struct ini_section *section)
{
    struct stated_sides *stated = &draft->stated_sides;
    struct stated_setup setup = {.line = section->line, .first_program = SIZE_MAX, .turn = PLACEMENT_AS_GIVEN};
    if (stated->count == SETUP_LIMIT)
        return ini_error(section, NULL, "the job has more than the limit of %d set-ups", SETUP_LIMIT);
    if (!ini_check_keys(section, WORDS("programs", "offset", "up", "front", "turn", "zero", "pivot")) ||
        !read_attitude(section, &setup) || !setups_read_offset(section, &setup.work_offset) ||
        !read_point(section, "zero", &setup.zero) || !read_point(section, "pivot", &setup.pivot))
        return false;
    if (!ini_find(section, "programs") && setup.work_offset < 0)
        return ini_error(section, NULL, "say what this set-up is for, with 'programs = FILE' or 'offset = G55'");
    if (!ARRAY_RESERVE(stated->setups, stated->capacity, stated->count + 1))
        return diag_out_of_memory(draft->diagnostics);
    bool ok = add_name(draft, section->name, &setup.name) &&
              (!ini_find(section, "programs") || read_programs(draft, section, &setup));
    stated->setups[stated->count++] = setup;
    return ok;
}

static bool read_reversed(const struct ini_section *section, bool is_reversed[3])
{
    const struct ini_entry *entry = ini_find(section, "reversed");
    for (const char *at = entry ? entry->value : ""; *at; at++) {
        const char *letter = strchr("ABCabc", *at);
        if (letter)
            is_reversed[(*at & ~('a' - 'A')) - 'A'] = true;
        else if (!strchr(" \t,", *at))
            return ini_error(section, entry, "give 'reversed' as the letters of axes, such as 'A' or 'A, B'");
    }
    return true;
}

static bool read_rotary(struct draft *draft, const struct ini_section *section)
{
    struct sides *sides = &draft->job->setup.sides;
    int carrier = 0;
    bool ok = ini_check_keys(section, WORDS("pivot", "reversed", "carrier")) &&
              read_point(section, "pivot", &draft->stated_sides.pivot) && read_reversed(section, sides->is_reversed) &&
              ini_choice(section, "carrier", WORDS("a", "b"), &carrier);
    sides->b_carries_a = carrier == 1;
    return ok;
}

/* Where one file cuts both sides and the only set-up turns the part, that is for its second run. */
static void prefer_second_run(const struct job *job, struct stated_setup *setup)
{
    for (size_t i = 1; setup->first_program == 0 && i < job->setup.program_count; i++)
        if (setup->is_turned && setup->work_offset < 0 && strcmp(job->files[i].name, job->files[0].name) == 0)
            setup->first_program = i;
}

bool draft_read_setups(struct draft *draft, const struct ini_file *file)
{
    bool ok = true;
    for (const struct ini_section *section = file->sections; section < file->sections + file->section_count; section++)
        if (strcmp(section->kind, "setup") == 0)
            ok &= read_setup(draft, section);
        else if (strcmp(section->kind, "rotary") == 0)
            ok &= read_rotary(draft, section);
    if (ok && draft->stated_sides.count == 1)
        prefer_second_run(draft->job, draft->stated_sides.setups);
    return ok;
}
