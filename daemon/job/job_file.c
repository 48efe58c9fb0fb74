/* The sections of a job file, apart from its tools. */
#include <string.h>
#include <strings.h>

#include "core/base/array.h"
#include "daemon/job/control_keys.h"
#include "daemon/job/draft.h"
#include "daemon/job/fixtures/fixture_keys.h"
#include "daemon/job/lathe/lathe.h"
#include "daemon/job/optimize_keys.h"
#include "daemon/job/watch_keys.h"

static const double box_limit_mm = 100000;

static bool read_job(struct draft *draft, const struct ini_section *section)
{
    if (!ini_check_keys(section, WORDS("machine", "material", "programs", "tools", "fixtures")))
        return false;
    return draft_read_program_list(draft, section) && draft_read_table_path(draft, section);
}

bool draft_read_box(const struct ini_section *section, struct stock_box *box)
{
    const struct ini_entry *entry = ini_require(section, "box");
    double n[6];
    if (!entry || !ini_numbers(section, "box", n, ARRAY_LENGTH(n)))
        return false;
    for (int axis = 0; axis < 3; axis++) {
        if (fmax(fabs(n[axis]), fabs(n[axis + 3])) > box_limit_mm)
            return ini_error(section, entry, "the box must lie within %g mm of the origin", box_limit_mm);
        if (n[axis] == n[axis + 3])
            return ini_error(section, entry, "the box has no size in %c; give two opposite corners as X Y Z X Y Z",
                             'X' + axis);
    }
    *box = (struct stock_box){{fmin(n[0], n[3]), fmin(n[1], n[4]), fmin(n[2], n[5])},
                              {fmax(n[0], n[3]), fmax(n[1], n[4]), fmax(n[2], n[5])}};
    return true;
}

static bool read_stock(struct draft *draft, const struct ini_section *section)
{
    if (!ini_check_keys(section, WORDS("box", "bar", "stl", "units", "shift")))
        return false;
    if (ini_find(section, "bar"))
        return ini_error(section, ini_find(section, "bar"),
                         "'bar' is a lathe's stock; for a mill give 'box = X Y Z X Y Z' or 'stl = FILE'");
    draft->has_stock = true;
    draft->job->stock_source = (struct value_source){FROM_JOB_FILE, section->path, section->line, false};
    if (ini_find(section, "stl") && ini_find(section, "box"))
        return ini_error(section, ini_find(section, "stl"), "give the stock as 'box' or as 'stl', not as both");
    if (ini_find(section, "stl"))
        return draft_read_stock_mesh(draft, section);
    const struct ini_entry *stray =
        ini_find(section, "units") ? ini_find(section, "units") : ini_find(section, "shift");
    if (stray)
        return ini_error(section, stray, "'%s' goes only with 'stl'; a box is in mm and in work coordinates",
                         stray->key);
    return draft_read_box(section, &draft->job->setup.stock);
}

/* A fixture may stand on one that comes later, so they are all read together. */
static bool leave_for_fixtures(struct draft *draft, const struct ini_section *section)
{
    (void)draft;
    (void)section;
    return true;
}

static bool read_optimize(struct draft *draft, const struct ini_section *section)
{
    return optimize_keys_read(section, &draft->job->optimize);
}

static bool read_control(struct draft *draft, const struct ini_section *section)
{
    return ini_check_keys(section, WORDS(CONTROL_KEYS)) && control_keys_read(section, &draft->job->setup.nc);
}

static bool read_spindle(struct draft *draft, const struct ini_section *section)
{
    bool ok = ini_check_keys(section, WORDS(SPINDLE_KEYS)) && watch_keys_read(section, &draft->job->watch);
    draft->job->setup.spindle = draft->job->watch.spindle;
    return ok;
}

static bool read_alarms(struct draft *draft, const struct ini_section *section)
{
    return ini_check_keys(section, WORDS(ALARM_KEYS)) && watch_keys_read(section, &draft->job->watch);
}

/* Under the name of a built-in material, a section need only give what differs. */
static bool read_constants(const struct ini_section *section, struct material *material)
{
    *material = material_default();
    return ini_check_keys(section, WORDS("kc11", "mc", "radial_ratio")) &&
           (material_find(section->name, material) || (ini_require(section, "kc11") && ini_require(section, "mc"))) &&
           ini_number(section, "kc11", 10, 10000, &material->kc11_n_mm2) &&
           ini_number(section, "mc", 0, 0.9, &material->mc) &&
           ini_number(section, "radial_ratio", 0, 2, &material->radial_ratio);
}

static bool check_material(struct draft *draft, const struct ini_section *section)
{
    (void)draft;
    struct material material;
    return read_constants(section, &material);
}

/* draft_read_setups reads these, in their order. */
static bool read_later(struct draft *draft, const struct ini_section *section)
{
    return !draft->job->setup.is_lathe ||
           ini_error(section, NULL, "this section is for a mill, and this is a lathe's job");
}

static const struct section_kind {
    const char *kind;
    const char *example_name; /* NULL where the section takes none */
    bool (*read)(struct draft *draft, const struct ini_section *section);
} section_kinds[] = {
    {"job", NULL, read_job},
    {"stock", NULL, read_stock},
    {"tool", "1", draft_read_tool},
    {"setup", "second", read_later},
    {"rotary", NULL, read_later},
    {"fixture", "clamp", leave_for_fixtures},
    {"travel", NULL, leave_for_fixtures},
    {"material", "mine", check_material},
    {"spindle", NULL, read_spindle},
    {"alarms", NULL, read_alarms},
    {"control", NULL, read_control},
    {"optimize", NULL, read_optimize},
};

static bool read_section(struct draft *draft, const struct ini_section *section)
{
    section_reader *read_for_lathe = draft->job->setup.is_lathe ? lathe_section_reader(section->kind) : NULL;
    if (read_for_lathe)
        return read_for_lathe(draft, section);
    const char *known[ARRAY_LENGTH(section_kinds) + 1] = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(section_kinds); i++) {
        const struct section_kind *kind = &section_kinds[i];
        known[i] = kind->kind;
        if (strcmp(section->kind, kind->kind) != 0)
            continue;
        if (kind->example_name && section->name[0] == '\0')
            return ini_error(section, NULL, "this section needs a name, as in [%s %s]", kind->kind, kind->example_name);
        if (!kind->example_name && section->name[0] != '\0')
            return ini_error(section, NULL, "this section takes no name; write [%s]", kind->kind);
        return kind->read(draft, section);
    }
    return ini_unknown_section(section, known);
}

static const struct ini_section *find_section(const struct ini_file *file, const char *kind, const char *name)
{
    for (size_t i = 0; i < file->section_count; i++)
        if (strcmp(file->sections[i].kind, kind) == 0 && strcasecmp(file->sections[i].name, name) == 0)
            return &file->sections[i];
    return NULL;
}

static bool refuse_material(const struct ini_section *section, const struct ini_entry *entry)
{
    struct text names = {0};
    for (size_t i = 0; i < material_count(); i++)
        text_appendf(&names, "%s%s", i > 0 ? ", " : "", material_at(i).name);
    if (names.failed)
        diag_out_of_memory(section->diagnostics);
    else
        ini_error(section, entry, "unknown material '%s'; add [material %s] with kc11 and mc, or use one of %s",
                  entry->value, entry->value, names.bytes);
    text_free(&names);
    return false;
}

static bool choose_material(struct draft *draft, const struct ini_file *file, const struct ini_section *job_section)
{
    struct job *job = draft->job;
    const struct ini_entry *entry = ini_find(job_section, "material");
    if (!entry || entry->value[0] == '\0')
        return true;
    draft->has_material = true;
    job->material_source = (struct value_source){FROM_JOB_FILE, job->path, entry->line, false};
    const struct ini_section *own = find_section(file, "material", entry->value);
    if (!own)
        return material_find(entry->value, &job->setup.material) || refuse_material(job_section, entry);
    if (!read_constants(own, &job->setup.material))
        return false;
    job->setup.material.name = job->material_name = strdup(own->name);
    return job->material_name || diag_out_of_memory(draft->diagnostics);
}

static bool read_sections(struct draft *draft, const struct ini_file *file)
{
    /* Every section is read, so that one run shows all the mistakes. */
    const struct ini_section *job_section = find_section(file, "job", "");
    bool ok = !job_section || read_section(draft, job_section);
    if (job_section && !lathe_choose_machine(draft, file, job_section))
        return false;
    for (size_t i = 0; i < file->section_count; i++)
        ok &= &file->sections[i] == job_section || read_section(draft, &file->sections[i]);
    if (!ok || (draft->job->setup.is_lathe && !lathe_read_holdings(draft, file)))
        return false;
    if (!job_section)
        return diag_error(draft->diagnostics, draft->job->path, 0, "a [job] section with 'programs = FILE' is missing");
    return (draft->job->setup.is_lathe || draft_read_setups(draft, file)) && draft_read_fixtures(draft, file) &&
           choose_material(draft, file, job_section);
}

bool draft_read_job_file(struct draft *draft)
{
    struct ini_file file;
    bool ok = ini_file_read(draft->job->path, &file, draft->diagnostics) &&
              draft_add_input(draft, strdup(draft->job->path)) && read_sections(draft, &file);
    ini_file_free(&file);
    return ok;
}
