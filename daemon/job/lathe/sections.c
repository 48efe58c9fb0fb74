/* Which machine a job file is for, and a lathe's [stock]. */
#include <string.h>

#include "daemon/job/lathe/lathe.h"

static const double bar_limit_mm = 100000;

bool lathe_choose_machine(struct draft *draft, const struct ini_file *file, const struct ini_section *job_section)
{
    struct setup *setup = &draft->job->setup;
    int named = -1;
    if (!ini_choice(job_section, "machine", WORDS("mill", "lathe"), &named))
        return false;
    bool has_bar = false;
    bool has_block = false;
    for (const struct ini_section *section = file->sections; section < file->sections + file->section_count;
         section++) {
        bool is_stock = strcmp(section->kind, "stock") == 0;
        has_bar |= is_stock && ini_find(section, "bar");
        has_block |= is_stock && !ini_find(section, "bar");
    }
    enum nc_machine wanted = named == 0 ? NC_MACHINE_MILL : named == 1 ? NC_MACHINE_LATHE : setup->nc.machine;
    if (wanted == NC_MACHINE_GUESS && has_bar)
        wanted = NC_MACHINE_LATHE;
    setup->nc.machine = wanted;
    setup->is_lathe = wanted == NC_MACHINE_LATHE ||
                      (!has_block && setup->program_count > 0 && nc_is_for_lathe(&setup->files[0], &setup->nc));
    return true;
}

static bool read_stock(struct draft *draft, const struct ini_section *section)
{
    struct bar *bar = &draft->job->setup.lathe.bar;
    const struct ini_entry *block = ini_find(section, "box") ? ini_find(section, "box") : ini_find(section, "stl");
    if (block)
        return ini_error(section, block, "a lathe's stock is 'bar = DIAMETER ZMIN ZMAX', not '%s'", block->key);
    const struct ini_entry *entry = ini_check_keys(section, WORDS("bar", "bore")) ? ini_require(section, "bar") : NULL;
    double n[3];
    if (!entry || !ini_numbers(section, "bar", n, 3) || !ini_number(section, "bore", 0, bar_limit_mm, &bar->bore_mm))
        return false;
    if (n[0] <= 0)
        return ini_error(section, entry, "the bar's diameter must be more than 0; give DIAMETER ZMIN ZMAX");
    if (n[1] == n[2])
        return ini_error(section, entry, "the bar has no length; give DIAMETER ZMIN ZMAX");
    if (fmax(n[0], fmax(fabs(n[1]), fabs(n[2]))) > bar_limit_mm)
        return ini_error(section, entry, "the bar must lie within %g mm of the origin", bar_limit_mm);
    if (bar->bore_mm >= n[0])
        return ini_error(section, ini_find(section, "bore"), "the bore (%g) must be less than the bar's diameter (%g)",
                         bar->bore_mm, n[0]);
    *bar = (struct bar){n[0], bar->bore_mm, fmin(n[1], n[2]), fmax(n[1], n[2])};
    draft->has_stock = true;
    draft->job->stock_source = (struct value_source){FROM_JOB_FILE, section->path, section->line, false};
    return true;
}

static bool read_later(struct draft *draft, const struct ini_section *section)
{
    (void)draft;
    (void)section;
    return true;
}

section_reader *lathe_section_reader(const char *kind)
{
    if (strcmp(kind, "stock") == 0)
        return read_stock;
    if (strcmp(kind, "tool") == 0)
        return lathe_read_tool;
    for (const char *const *held = WORDS("chuck", "tailstock", "setup", "fixture"); *held; held++)
        if (strcmp(kind, *held) == 0)
            return read_later;
    return NULL;
}
