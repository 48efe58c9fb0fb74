/* The [tool N] sections of a lathe's job file. */
#include <string.h>

#include "core/base/array.h"
#include "core/nc/notes/lathe/catalogue.h"
#include "core/nc/notes/lathe/codes.h"
#include "core/nc/notes/lathe/description.h"
#include "core/nc/scan.h"
#include "daemon/job/lathe/lathe.h"
#include "daemon/job/optimize_keys.h"
#include "daemon/job/watch_keys.h"

/* Where two keys give one value, the first is a lathe's own word for it. */
static const struct {
    const char *key;
    enum lathe_value value;
    double lowest;
    double highest;
} sizes[] = {
    {"approach_angle", LATHE_APPROACH, 10, 140},
    {"point_angle", LATHE_POINT_ANGLE, 10, 180},
    {"nose_radius", LATHE_NOSE_RADIUS, 0, 25},
    {"corner_radius", LATHE_NOSE_RADIUS, 0, 25},
    {"edge_length", LATHE_EDGE, 1, 60},
    {"width", LATHE_WIDTH, 0.1, 200},
    {"reach", LATHE_REACH, 0.1, 2000},
    {"flute_length", LATHE_REACH, 0.1, 2000},
    {"diameter", LATHE_DIAMETER, 0.01, 2000},
    {"shank", LATHE_SHANK, 0.5, 2000},
    {"shank_diameter", LATHE_SHANK, 0.5, 2000},
    {"stickout", LATHE_STICKOUT, 0.5, 2000},
    {"holder_diameter", LATHE_HOLDER_DIAMETER, 0.5, 2000},
};

static bool check_keys(const struct ini_section *section)
{
    static const char *const words[] = {"shape", "insert", "holder", "catalogue", "hand",         "side",
                                        "tip",   "flutes", "helix",  LIMIT_KEYS,  FEED_LIMIT_KEYS};
    const char *keys[ARRAY_LENGTH(words) + ARRAY_LENGTH(sizes) + 1] = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++)
        keys[i] = sizes[i].key;
    memcpy((void *)(keys + ARRAY_LENGTH(sizes)), (const void *)words, sizeof words);
    return ini_check_keys(section, keys);
}

static bool read_values(const struct ini_section *section, struct account *account)
{
    const char *shapes[TOOL_SHAPE_COUNT + 1] = {0};
    for (int shape = 0; shape < TOOL_SHAPE_COUNT; shape++)
        shapes[shape] = tool_shape_name(shape);
    static const enum lathe_value chosen[] = {LATHE_SHAPE, LATHE_SIDE, LATHE_HAND, LATHE_TIP, LATHE_FLUTES};
    int choices[] = {-1, -1, -1, -1, -1};
    bool ok = ini_choice(section, "shape", shapes, &choices[0]) &&
              ini_choice(section, "side", WORDS("outside", "inside", "face"), &choices[1]) &&
              ini_choice(section, "hand", WORDS("right", "left", "neutral"), &choices[2]) &&
              ini_integer(section, "tip", 0, 9, &choices[3]) && ini_integer(section, "flutes", 1, 200, &choices[4]);
    for (size_t i = 0; i < ARRAY_LENGTH(chosen); i++)
        account_offer(account, chosen[i], choices[i] >= 0 ? (double)choices[i] : NAN);
    for (size_t i = 0; ok && i < ARRAY_LENGTH(sizes); i++) {
        double size = NAN;
        ok = ini_number(section, sizes[i].key, sizes[i].lowest, sizes[i].highest, &size);
        account_offer(account, sizes[i].value, size);
    }
    return ok;
}

static bool read_codes(const struct ini_section *section, struct account *account)
{
    const struct ini_entry *insert = ini_find(section, "insert");
    const struct ini_entry *holder = ini_find(section, "holder");
    struct account of_insert = account_empty(0, NULL, 0);
    struct account of_holder = of_insert;
    struct span rest = insert ? span_of_string(insert->value) : (struct span){0};
    bool is_read = !insert || insert_code_take(&rest, &of_insert) || insert_shape_take(&rest, &of_insert) ||
                   (insert_family_take(&rest, &of_insert) && rest.at == rest.end);
    if (!is_read)
        return ini_error(section, insert,
                         "'%.40s' is not an insert's code such as CNMG120408, CNMG432 or 16ER AG60; for a blade, give "
                         "'width' instead",
                         insert->value);
    rest = holder ? span_of_string(holder->value) : rest;
    if (holder && !holder_code_take(&rest, &of_holder))
        return ini_error(section, holder, "'%.40s' is not a holder's code such as PCLNR2525M12 or S20R-SCLCR09",
                         holder->value);
    if (insert && holder && of_insert.values[LATHE_INSERT_SHAPE] != of_holder.values[LATHE_INSERT_SHAPE])
        return ini_error(section, insert, "the holder %.40s takes inserts of shape %c, which %.40s is not",
                         holder->value, (char)of_holder.values[LATHE_INSERT_SHAPE], insert->value);
    if (account_has(&of_insert, LATHE_INSERT_SHAPE))
        account_offer(&of_holder, LATHE_SHAPE, TOOL_TURN);
    account_complete(account, &of_insert);
    account_complete(account, &of_holder);
    return true;
}

static bool read_catalogue(const struct ini_section *section, struct account *account)
{
    const struct ini_entry *entry = ini_find(section, "catalogue");
    return !entry || catalogue_offer(entry->value, account) ||
           ini_error(section, entry, "the catalogue has no tool '%.40s'; 'cutwatch tools' lists them", entry->value);
}

static bool check_tool(const struct ini_section *section, const struct account *account)
{
    const double *values = account->values;
    bool turns = account_is(account, LATHE_SHAPE, TOOL_TURN) || account_is(account, LATHE_SHAPE, TOOL_BORE);
    if (turns && values[LATHE_APPROACH] + values[LATHE_POINT_ANGLE] > 180)
        return ini_error(section, ini_find(section, "approach_angle"),
                         "at an approach angle of %g degrees, the back edge of an insert with a corner of %g degrees "
                         "would dig in; the most is %g",
                         values[LATHE_APPROACH], values[LATHE_POINT_ANGLE], 180 - values[LATHE_POINT_ANGLE]);
    if ((turns || account_is(account, LATHE_SHAPE, TOOL_THREAD)) && values[LATHE_POINT_ANGLE] > 150)
        return ini_error(section, ini_find(section, "point_angle"), "an insert's corner can be at most 150 degrees");
    if (2 * values[LATHE_NOSE_RADIUS] > values[LATHE_WIDTH] + 0.001)
        return ini_error(section, ini_find(section, "width"),
                         "the nose radius (%g) cannot be more than half the width (%g)", values[LATHE_NOSE_RADIUS],
                         values[LATHE_WIDTH]);
    if (account_is(account, LATHE_SHAPE, TOOL_BORE) && values[LATHE_SIDE] != SIDE_INSIDE && ini_find(section, "side"))
        return ini_error(section, ini_find(section, "side"), "a boring bar cuts inside; write 'shape = turn'");
    return true;
}

bool lathe_read_tool(struct draft *draft, const struct ini_section *section)
{
    int number;
    if (!draft_read_tool_number(section, &number))
        return false;
    struct account account = account_empty(station_of(number), section->path, section->line);
    const struct account *earlier = accounts_find(&draft->lathe_tools, account.number);
    if (earlier)
        return ini_error(section, NULL, "tool %d is already given on line %ld", account.number, earlier->line);
    return check_keys(section) && watch_keys_read_for_tool(section, account.number, &draft->job->watch) &&
           optimize_keys_read_for_tool(section, account.number, &draft->job->optimize) &&
           read_values(section, &account) && read_codes(section, &account) && read_catalogue(section, &account) &&
           check_tool(section, &account) &&
           (accounts_merge(&draft->lathe_tools, &account) || diag_out_of_memory(draft->diagnostics));
}
