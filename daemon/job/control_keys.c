#include "daemon/job/control_keys.h"

#include "core/base/array.h"

static bool read_origins(const struct ini_section *section, struct nc_settings *nc)
{
    static const char *const keys[NC_STATED_ORIGINS] = {"g54", "g55", "g56", "g57", "g58", "g59"};
    for (int i = 0; i < NC_STATED_ORIGINS; i++) {
        double n[3] = {0};
        if (!ini_find(section, keys[i]))
            continue;
        if (!ini_numbers(section, keys[i], n, ARRAY_LENGTH(n)))
            return false;
        nc->has_origin[i] = true;
        nc->origins_mm[i] = (struct vec3){n[0], n[1], n[2]};
    }
    return true;
}

static bool read_lathe_keys(const struct ini_section *section, struct nc_settings *nc)
{
    int code_system = nc->code_system;
    int drill_r = nc->drill_r;
    bool ok = ini_choice(section, "code_system", WORDS("guess", "a", "b", "c"), &code_system) &&
              ini_choice(section, "drill_r", WORDS("guess", "absolute", "incremental"), &drill_r) &&
              ini_number(section, "cycle_retract", 0, 20, &nc->cycle_retract_mm) &&
              ini_number(section, "top_rpm", 10, 1e5, &nc->top_rpm);
    nc->code_system = code_system;
    nc->drill_r = drill_r;
    return ok;
}

bool control_keys_read(const struct ini_section *section, struct nc_settings *nc)
{
    int dialect = nc->dialect;
    int units = nc->units;
    int centres = nc->arc_centres;
    int no_point = nc->no_point;
    int dwell_p = nc->dwell_p;
    int compensation = nc->compensation;
    int is_sharp = nc->sharp_corners;
    int work_offsets = nc->work_offsets;
    bool ok = ini_number(section, "rapid", 100, 1e6, &nc->rapid_mm_min) &&
              ini_number(section, "acceleration", 10, 1e6, &nc->acceleration_mm_s2) &&
              ini_choice(section, "dialect", WORDS("guess", "fanuc", "siemens", "heidenhain", "wincnc"), &dialect) &&
              ini_choice(section, "units", WORDS("guess", "mm", "inch"), &units) &&
              ini_choice(section, "arc_centres", WORDS("guess", "incremental", "absolute"), &centres) &&
              ini_choice(section, "no_decimal_point", WORDS("guess", "whole", "increments"), &no_point) &&
              ini_choice(section, "dwell_p", WORDS("guess", "milliseconds", "seconds"), &dwell_p) &&
              ini_choice(section, "compensation", WORDS("guess", "radius", "wear"), &compensation) &&
              ini_choice(section, "outside_corners", WORDS("round", "sharp"), &is_sharp) &&
              ini_choice(section, "work_offsets", WORDS("guess", "separate", "one_part"), &work_offsets) &&
              read_origins(section, nc) && read_lathe_keys(section, nc) &&
              ini_flag(section, "block_skip", &nc->block_skip);
    nc->dialect = dialect;
    nc->units = units;
    nc->arc_centres = centres;
    nc->no_point = no_point;
    nc->dwell_p = dwell_p;
    nc->compensation = compensation;
    nc->sharp_corners = is_sharp;
    nc->work_offsets = work_offsets;
    return ok;
}
