/* How a lathe holds the part: its chuck, its tailstock, and turning it round between programs. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/array.h"
#include "daemon/job/lathe/lathe.h"

static const double limit_mm = 100000;
static const double usual_jaw_height_mm = 30;
static const double usual_jaw_length_mm = 40;
static const double usual_centre_diameter_mm = 40;

/* A [setup] section. */
struct clamping_keys {
    const struct ini_section *section;
    size_t first_program;
};

/* Given only their face, the jaws have no diameters until lathe_settle_jaws. */
static bool read_jaws(const struct ini_section *section, struct jaws *jaws)
{
    const struct ini_entry *entry = ini_require(section, "jaws");
    double n[4];
    if (!entry)
        return false;
    if (text_to_number(entry->value, &n[0]) && fabs(n[0]) <= limit_mm) {
        *jaws = (struct jaws){.low_z_mm = n[0] - usual_jaw_length_mm, .high_z_mm = n[0]};
        return true;
    }
    if (!ini_numbers(section, "jaws", n, ARRAY_LENGTH(n)))
        return false;
    *jaws = (struct jaws){fmin(n[0], n[1]), fmax(n[0], n[1]), fmin(n[2], n[3]), fmax(n[2], n[3])};
    bool is_ring = jaws->inner_diameter_mm >= 0 && n[0] != n[1] && n[2] != n[3] &&
                   jaws->outer_diameter_mm <= limit_mm && fmax(fabs(n[2]), fabs(n[3])) <= limit_mm;
    return is_ring || ini_error(section, entry,
                                "give the jaws as the Z of their face, or as INNER_DIAMETER OUTER_DIAMETER ZMIN ZMAX");
}

static bool read_tailstock(const struct ini_section *section, struct tailstock *tailstock)
{
    tailstock->diameter_mm = usual_centre_diameter_mm;
    return ini_check_keys(section, WORDS("z", "diameter")) && ini_require(section, "z") &&
           ini_number(section, "z", -limit_mm, limit_mm, &tailstock->point_z_mm) &&
           ini_number(section, "diameter", 1, 2000, &tailstock->diameter_mm);
}

/* A box on a lathe can only mean what it sweeps: jaws if it lies on the chuck's side of the bar, else a tailstock. */
static bool read_fixture(struct draft *draft, const struct ini_section *section, struct holding *holding)
{
    const struct bar *bar = &draft->job->setup.lathe.bar;
    double n[6];
    if (!ini_find(section, "box"))
        return ini_error(section, NULL, "on a lathe, give what holds the part under [chuck] and [tailstock]");
    if (!ini_check_keys(section, WORDS("box")) || !ini_numbers(section, "box", n, ARRAY_LENGTH(n)))
        return false;
    struct jaws ring = {n[0] * n[3] > 0 ? fmin(fabs(n[0]), fabs(n[3])) : 0, fmax(fabs(n[0]), fabs(n[3])),
                        fmin(n[2], n[5]), fmax(n[2], n[5])};
    if (n[0] == n[3] || n[2] == n[5] || fmax(ring.outer_diameter_mm, fmax(-ring.low_z_mm, ring.high_z_mm)) > limit_mm)
        return ini_error(section, ini_find(section, "box"), "give two opposite corners as X Y Z X Y Z, within %g mm",
                         limit_mm);
    bool is_tailstock = ring.low_z_mm > (bar->low_z_mm + bar->high_z_mm) / 2;
    if (is_tailstock ? holding->tailstock.diameter_mm > 0 : holding->jaws.low_z_mm < holding->jaws.high_z_mm)
        return ini_error(section, NULL, "the %s already given", is_tailstock ? "tailstock is" : "chuck's jaws are");
    if (is_tailstock)
        holding->tailstock = (struct tailstock){ring.outer_diameter_mm, ring.low_z_mm};
    else
        holding->jaws = ring;
    diag_warning(
        draft->diagnostics, section->path, section->line,
        "on a lathe X is a diameter, so this box is taken as %s %g mm across, from Z%g; to say otherwise use [%s]",
        is_tailstock ? "a tailstock" : "jaws", ring.outer_diameter_mm, is_tailstock ? ring.low_z_mm : ring.high_z_mm,
        is_tailstock ? "tailstock" : "chuck");
    return true;
}

static bool read_first_holding(struct draft *draft, const struct ini_section *section, struct holding *holding)
{
    if (strcmp(section->kind, "chuck") == 0)
        return ini_check_keys(section, WORDS("jaws")) && read_jaws(section, &holding->jaws);
    if (strcmp(section->kind, "tailstock") == 0)
        return read_tailstock(section, &holding->tailstock);
    return strcmp(section->kind, "fixture") != 0 || read_fixture(draft, section, holding);
}

/* Where the present set-up's Z0 and +Z lie in the first one's coordinates. */
struct frame {
    double zero_z_mm;
    double way;
};

static bool read_turning_round(struct draft *draft, const struct clamping_keys *keys, struct frame *frame,
                               struct holding *holding)
{
    const struct ini_section *section = keys->section;
    const struct bar *bar = &draft->job->setup.lathe.bar;
    double zero_z_mm = frame->way > 0 ? bar->low_z_mm : 0;
    if (!ini_flag(section, "turn_round", &holding->is_turned_round) ||
        !ini_number(section, "zero", -limit_mm, limit_mm, &zero_z_mm))
        return false;
    if (!holding->is_turned_round)
        return !ini_find(section, "zero") ||
               ini_error(section, ini_find(section, "zero"), "'zero' goes only with 'turn_round = yes'");
    const struct ini_entry *entry = ini_find(section, "turn_round");
    if (keys->first_program == 0)
        return ini_error(section, entry, "the part cannot be turned round before the first program");
    if (!draft->has_stock)
        return ini_error(section, entry, "to turn the part round, give 'bar = DIAMETER ZMIN ZMAX' under [stock]");
    if (frame->way > 0 && zero_z_mm >= bar->high_z_mm)
        return ini_error(section, ini_find(section, "zero"),
                         "'zero' is the new Z0 as a Z of the first set-up, so for a part %g mm long write %g",
                         zero_z_mm, -zero_z_mm);
    holding->zero_z_mm = frame->way * (zero_z_mm - frame->zero_z_mm);
    *frame = (struct frame){zero_z_mm, -frame->way};
    *holding = (struct holding){.is_turned_round = true, .zero_z_mm = holding->zero_z_mm};
    return true;
}

static bool read_clamping(struct draft *draft, const struct clamping_keys *keys, struct frame *frame, double centre_mm,
                          struct holding *holding)
{
    const struct ini_section *section = keys->section;
    const struct ini_entry *tailstock = ini_find(section, "tailstock");
    if (!read_turning_round(draft, keys, frame, holding) ||
        (ini_find(section, "jaws") && !read_jaws(section, &holding->jaws)))
        return false;
    if (!tailstock)
        return true;
    bool is_away = strcasecmp(tailstock->value, "none") == 0 || strcasecmp(tailstock->value, "no") == 0;
    holding->tailstock = (struct tailstock){is_away ? 0 : centre_mm > 0 ? centre_mm : usual_centre_diameter_mm, 0};
    return is_away || ini_number(section, "tailstock", -limit_mm, limit_mm, &holding->tailstock.point_z_mm);
}

static bool fill_holdings(struct draft *draft, struct holding holding, const struct clamping_keys *keys, size_t count)
{
    struct job *job = draft->job;
    job->setup.lathe.holdings = job->holdings = calloc(job->setup.program_count + 1, sizeof *job->holdings);
    if (!job->holdings)
        return diag_out_of_memory(draft->diagnostics);
    struct frame frame = {0, 1};
    double centre_mm = holding.tailstock.diameter_mm;
    for (size_t program = 0, next = 0; program < job->setup.program_count; program++) {
        holding.is_turned_round = false;
        holding.zero_z_mm = 0;
        if (next < count && keys[next].first_program == program &&
            !read_clamping(draft, &keys[next++], &frame, centre_mm, &holding))
            return false;
        job->holdings[program] = holding;
    }
    return true;
}

bool lathe_read_holdings(struct draft *draft, const struct ini_file *file)
{
    struct clamping_keys *keys = calloc(file->section_count + 1, sizeof *keys);
    if (!keys)
        return diag_out_of_memory(draft->diagnostics);
    struct holding first = {0};
    size_t count = 0;
    bool ok = true;
    for (const struct ini_section *section = file->sections; ok && section < file->sections + file->section_count;
         section++) {
        if (strcmp(section->kind, "setup") != 0) {
            ok = read_first_holding(draft, section, &first);
            continue;
        }
        bool is_turned_round = false;
        keys[count].section = section;
        ok = ini_check_keys(section, WORDS("programs", "turn_round", "zero", "jaws", "tailstock")) &&
             ini_flag(section, "turn_round", &is_turned_round) &&
             draft_claim_programs(draft, section,
                                  count > 0 ? keys[count - 1].first_program + 1
                                            : is_turned_round && draft->job->setup.program_count > 0,
                                  &keys[count].first_program);
        count++;
    }
    ok = ok && fill_holdings(draft, first, keys, count);
    free(keys);
    return ok;
}

void lathe_settle_jaws(struct draft *draft)
{
    struct job *job = draft->job;
    for (size_t i = 0; job->holdings && i < job->setup.program_count; i++) {
        struct jaws *jaws = &job->holdings[i].jaws;
        if (jaws->low_z_mm == jaws->high_z_mm || jaws->outer_diameter_mm > 0)
            continue;
        jaws->inner_diameter_mm = job->setup.lathe.bar.diameter_mm;
        jaws->outer_diameter_mm = jaws->inner_diameter_mm + 2 * usual_jaw_height_mm;
    }
}
