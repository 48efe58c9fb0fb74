/* A header, the material's name, the programs' starts, the tools, the sides, the stretches, and a digest of all that.
 * Numbers are in this machine's own form, since a cache never leaves it; one from another kind of machine fails the
 * check of the header. */
#include "core/sim/plan_format.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/nc/tool_names.h"

enum {
    /* Raise this with any change to the layout, to the reader, or to the model that alters a plan. */
    PLAN_VERSION = 17,
    SIDE_FIELDS = 16,
    TOOL_FIELDS = 20
};

static const char MAGIC[8] = {'C', 'W', 'P', 'L', 'A', 'N', '\r', '\n'};

struct header {
    char magic[8];
    uint32_t version;
    uint32_t stretch_size;
    uint64_t name_size, program_count, tool_count, side_count, stretch_count;
    uint64_t is_lathe;
    double kc11_n_mm2, mc, power_kw, base_rpm, grid_mm;
};

struct digest {
    uint64_t halves[2];
};

/* The finaliser of splitmix64. */
static uint64_t scramble(uint64_t value)
{
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return value ^ value >> 31;
}

static void digest_word(struct digest *digest, uint64_t word)
{
    digest->halves[0] = scramble(digest->halves[0] + word + 0x9E3779B97F4A7C15U);
    digest->halves[1] = scramble((digest->halves[1] ^ word) + digest->halves[0]);
}

static void digest_bytes(struct digest *digest, const void *bytes, size_t size)
{
    digest_word(digest, size);
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        digest_word(digest, word);
    }
}

/* Field by field, because a struct's padding holds anything. */
static void pack_tool(const struct tool *tool, double fields[TOOL_FIELDS])
{
    const double packed[TOOL_FIELDS] = {
        tool->number,
        tool->shape,
        tool->flutes,
        tool->diameter_mm,
        tool->corner_radius_mm,
        tool->point_angle_deg,
        tool->helix_deg,
        tool->flute_length_mm,
        tool->shank_diameter_mm,
        tool->stickout_mm,
        tool->holder_diameter_mm,
        tool->lathe.side,
        tool->lathe.hand,
        tool->lathe.tip,
        tool->lathe.insert_shape,
        tool->lathe.edge_mm,
        tool->lathe.approach_deg,
        tool->lathe.width_mm,
        tool->lathe.is_guess,
        tool->lathe.holder_is_guess,
    };
    memcpy(fields, packed, sizeof packed);
}

static bool unpack_tool(const double fields[TOOL_FIELDS], struct tool *tool)
{
    if (!(fabs(fields[0]) <= INT32_MAX && fields[1] >= 0 && fields[1] < TOOL_SHAPE_COUNT &&
          fabs(fields[2]) <= INT32_MAX)) {
        return false;
    }
    if (!(fields[11] >= 0 && fields[11] <= SIDE_FACE && fields[12] >= 0 && fields[12] <= HAND_NEUTRAL &&
          fields[13] >= 0 && fields[13] <= 9 && fields[14] >= 0 && fields[14] <= 'Z')) {
        return false;
    }
    *tool = (struct tool){
        .number = (int)fields[0],
        .shape = (enum tool_shape)fields[1],
        .flutes = (int)fields[2],
        .diameter_mm = fields[3],
        .corner_radius_mm = fields[4],
        .point_angle_deg = fields[5],
        .helix_deg = fields[6],
        .flute_length_mm = fields[7],
        .shank_diameter_mm = fields[8],
        .stickout_mm = fields[9],
        .holder_diameter_mm = fields[10],
        .lathe = {.side = (enum lathe_side)fields[11],
                  .hand = (enum tool_hand)fields[12],
                  .tip = (int)fields[13],
                  .insert_shape = (char)fields[14],
                  .edge_mm = fields[15],
                  .approach_deg = fields[16],
                  .width_mm = fields[17],
                  .is_guess = fields[18] != 0,
                  .holder_is_guess = fields[19] != 0},
    };
    return true;
}

_Static_assert(sizeof(struct placement) == (SIDE_FIELDS - 4) * sizeof(double), "a placement has no padding");

static void digest_sides(struct digest *digest, const struct setup *setup)
{
    const struct sides *sides = &setup->sides;
    const bool choices[] = {sides->is_reversed[0], sides->is_reversed[1], sides->is_reversed[2],
                            sides->b_carries_a,    sides->needs_solid,    setup->nc.follows_rotary};
    digest_bytes(digest, choices, sizeof choices);
    for (size_t i = 0; i < sides->clamping_count; i++) {
        digest_word(digest, sides->clampings[i].first_program);
        digest_bytes(digest, &sides->clampings[i].placement, sizeof(struct placement));
    }
    for (const struct station *at = sides->stations; at && at < sides->stations + sides->station_count; at++) {
        const double numbers[] = {(double)at->clamping, at->work_offset, at->part};
        digest_bytes(digest, numbers, sizeof numbers);
        digest_bytes(digest, &at->home_deg, sizeof at->home_deg);
        digest_bytes(digest, &at->placement, sizeof at->placement);
        digest_bytes(digest, &at->pivot_mm, sizeof at->pivot_mm);
    }
}

/* Every one of the reader's settings belongs here. */
static void digest_nc_settings(struct digest *digest, const struct nc_settings *nc)
{
    const double numbers[] = {nc->rapid_mm_min, nc->units,        nc->arc_centres,  nc->no_point,         nc->dwell_p,
                              nc->block_skip,   nc->compensation, nc->work_offsets, nc->sharp_corners,    nc->dialect,
                              nc->machine,      nc->code_system,  nc->drill_r,      nc->cycle_retract_mm, nc->top_rpm};
    digest_bytes(digest, numbers, sizeof numbers);
    for (size_t i = 0; nc->tool_names && i < nc->tool_names->count; i++) {
        const struct tool_name *named = &nc->tool_names->items[i];
        digest_bytes(digest, named->name, strlen(named->name));
        digest_bytes(digest, &named->number, sizeof named->number);
    }
    digest_bytes(digest, nc->has_origin, sizeof nc->has_origin);
    digest_bytes(digest, nc->origins_mm, sizeof nc->origins_mm);
}

static void digest_lathe(struct digest *digest, const struct setup *setup)
{
    const struct bar *bar = &setup->lathe.bar;
    const double sizes[] = {bar->diameter_mm, bar->bore_mm, bar->low_z_mm, bar->high_z_mm, setup->stock_is_guess};
    digest_bytes(digest, sizes, sizeof sizes);
    for (size_t i = 0; i < setup->program_count; i++) {
        struct holding holding = setup_holding(setup, i);
        const double numbers[] = {holding.is_turned_round, holding.zero_z_mm};
        digest_bytes(digest, numbers, sizeof numbers);
        digest_bytes(digest, &holding.jaws, sizeof holding.jaws);
        digest_bytes(digest, &holding.tailstock, sizeof holding.tailstock);
    }
}

static void digest_fixtures(struct digest *digest, const struct fixtures *fixtures)
{
    const double numbers[] = {(double)fixtures->count, (double)fixtures->holder_count, fixtures->rapids};
    digest_bytes(digest, numbers, sizeof numbers);
    digest_bytes(digest, &fixtures->travel, sizeof fixtures->travel);
    for (size_t i = 0; i < fixtures->holder_count; i++) {
        const double holder[] = {fixtures->holders[i].tool, fixtures->holders[i].length_mm};
        digest_bytes(digest, holder, sizeof holder);
    }
    for (size_t i = 0; i < fixtures->count; i++) {
        const struct fixture *fixture = &fixtures->items[i];
        const struct convex_solid *solid = &fixture->shape.convex;
        const struct mesh *mesh = fixture->shape.mesh;
        const double fields[] = {fixture->mount, fixture->work_offset, solid->kind, solid->radius_mm};
        digest_bytes(digest, fields, sizeof fields);
        digest_bytes(digest, fixture->name, strlen(fixture->name));
        digest_bytes(digest, fixture->setup_name, fixture->setup_name ? strlen(fixture->setup_name) : 0);
        digest_bytes(digest, &fixture->placement, sizeof fixture->placement);
        digest_bytes(digest, &fixture->follows, sizeof fixture->follows);
        digest_bytes(digest, &solid->origin_mm, sizeof solid->origin_mm);
        digest_bytes(digest, solid->spokes_mm, sizeof solid->spokes_mm);
        if (mesh) {
            digest_bytes(digest, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
        }
    }
}

void plan_key(const struct setup *setup, char key[PLAN_KEY_SIZE])
{
    const struct stock_box *stock = &setup->stock;
    const struct material *material = &setup->material;
    const double numbers[] = {
        PLAN_VERSION,
        (double)setup->file_count,
        (double)setup->program_count,
        (double)setup->tool_count,
        stock->low_mm.x,
        stock->low_mm.y,
        stock->low_mm.z,
        stock->high_mm.x,
        stock->high_mm.y,
        stock->high_mm.z,
        material->kc11_n_mm2,
        material->mc,
        material->radial_ratio,
        setup->spindle.power_kw,
        setup->spindle.base_rpm,
        setup->grid_mm,
    };
    struct digest digest = {0};
    digest_bytes(&digest, numbers, sizeof numbers);
    digest_nc_settings(&digest, &setup->nc);
    digest_sides(&digest, setup);
    if (setup->is_lathe) {
        digest_lathe(&digest, setup);
    }
    if (fixtures_are_given(&setup->fixtures)) {
        digest_fixtures(&digest, &setup->fixtures);
    }
    if (setup->stock_mesh) {
        const struct mesh *mesh = setup->stock_mesh;
        digest_bytes(&digest, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
        digest_bytes(&digest, mesh->parts, mesh->part_count * sizeof *mesh->parts);
    }
    digest_bytes(&digest, material->name, material->name ? strlen(material->name) : 0);
    for (size_t i = 0; i < setup->tool_count; i++) {
        double fields[TOOL_FIELDS];
        pack_tool(&setup->tools[i], fields);
        digest_bytes(&digest, fields, sizeof fields);
    }
    for (size_t i = 0; i < setup->file_count; i++) {
        digest_bytes(&digest, setup->files[i].bytes, setup->files[i].size);
    }
    (void)snprintf(key, PLAN_KEY_SIZE, "%016" PRIx64 "%016" PRIx64, digest.halves[0], digest.halves[1]);
}

bool plan_encode(const struct plan *plan, struct text *out)
{
    size_t start = out->size;
    struct header header = {
        .version = PLAN_VERSION,
        .stretch_size = sizeof(struct stretch),
        .name_size = strlen(plan->material_name),
        .program_count = plan->program_count,
        .tool_count = plan->tool_count,
        .side_count = plan->side_count,
        .stretch_count = plan->stretch_count,
        .is_lathe = plan->is_lathe,
        .kc11_n_mm2 = plan->kc11_n_mm2,
        .mc = plan->mc,
        .power_kw = plan->spindle.power_kw,
        .base_rpm = plan->spindle.base_rpm,
        .grid_mm = plan->grid_mm,
    };
    memcpy(header.magic, MAGIC, sizeof MAGIC);
    text_append(out, &header, sizeof header);
    text_append(out, plan->material_name, header.name_size);
    for (size_t i = 0; i < plan->program_count; i++) {
        uint64_t first = plan->program_starts[i];
        text_append(out, &first, sizeof first);
    }
    for (size_t i = 0; i < plan->tool_count; i++) {
        double fields[TOOL_FIELDS];
        pack_tool(&plan->tools[i], fields);
        text_append(out, fields, sizeof fields);
    }
    for (size_t i = 0; i < plan->side_count; i++) {
        int64_t part = plan->sides[i].part;
        text_append(out, &part, sizeof part);
        text_append(out, &plan->sides[i].placement, sizeof(struct placement));
        text_append(out, &plan->sides[i].rotary_deg, sizeof(struct vec3));
    }
    if (plan->stretch_count > 0) {
        text_append(out, plan->stretches, plan->stretch_count * sizeof *plan->stretches);
    }
    if (out->failed) {
        return false;
    }
    struct digest digest = {0};
    digest_bytes(&digest, out->bytes + start, out->size - start);
    return text_append(out, &digest, sizeof digest);
}

/* Why the bytes cannot be a plan, or NULL. */
static const char *read_header(const char *bytes, size_t size, struct header *header)
{
    if (size < sizeof *header + sizeof(struct digest) || memcmp(bytes, MAGIC, sizeof MAGIC) != 0) {
        return "this is not a plan";
    }
    memcpy(header, bytes, sizeof *header);
    if (header->version != PLAN_VERSION || header->stretch_size != sizeof(struct stretch)) {
        return "the plan was made by another version of cutwatch";
    }
    size_t body_size = size - sizeof(struct digest);
    struct digest digest = {0};
    digest_bytes(&digest, bytes, body_size);
    bool is_whole =
        memcmp(&digest, bytes + body_size, sizeof digest) == 0 && header->name_size <= size &&
        header->program_count <= size && header->tool_count <= size && header->side_count <= size &&
        header->stretch_count <= size &&
        body_size == sizeof *header + header->name_size + header->program_count * sizeof(uint64_t) +
                         (header->tool_count * TOOL_FIELDS + header->side_count * SIDE_FIELDS) * sizeof(double) +
                         header->stretch_count * sizeof(struct stretch);
    return is_whole ? NULL : "the plan is damaged or cut short";
}

static struct plan *allocate_plan(const struct header *header)
{
    struct plan *plan = malloc(sizeof *plan);
    if (!plan) {
        return NULL;
    }
    *plan = (struct plan){
        .stretches = calloc(header->stretch_count + 1, sizeof *plan->stretches),
        .stretch_count = header->stretch_count,
        .program_starts = calloc(header->program_count + 1, sizeof *plan->program_starts),
        .program_count = header->program_count,
        .tools = calloc(header->tool_count + 1, sizeof *plan->tools),
        .tool_count = header->tool_count,
        .sides = calloc(header->side_count + 1, sizeof *plan->sides),
        .side_count = header->side_count,
        .is_lathe = header->is_lathe != 0,
        .material_name = calloc(header->name_size + 1, 1),
        .kc11_n_mm2 = header->kc11_n_mm2,
        .mc = header->mc,
        .spindle = {header->power_kw, header->base_rpm},
        .grid_mm = header->grid_mm,
    };
    if (!plan->stretches || !plan->program_starts || !plan->tools || !plan->sides || !plan->material_name) {
        plan_free(plan);
        return NULL;
    }
    return plan;
}

static void take(const char **cursor, void *destination, size_t size)
{
    memcpy(destination, *cursor, size);
    *cursor += size;
}

bool plan_is_sound(const struct plan *plan)
{
    bool is_sound = true;
    for (size_t i = 0; i < plan->program_count; i++) {
        is_sound = is_sound && plan->program_starts[i] <= plan->stretch_count;
    }
    for (size_t i = 0; i < plan->stretch_count; i++) {
        is_sound = is_sound && plan->stretches[i].tool < plan->tool_count &&
                   (plan->side_count == 0 || plan->stretches[i].side < plan->side_count);
    }
    return is_sound;
}

static bool read_body(const char *cursor, size_t name_size, struct plan *plan)
{
    bool is_sound = true;
    take(&cursor, plan->material_name, name_size);
    for (size_t i = 0; i < plan->program_count; i++) {
        uint64_t first = 0;
        take(&cursor, &first, sizeof first);
        plan->program_starts[i] = first;
    }
    for (size_t i = 0; i < plan->tool_count; i++) {
        double fields[TOOL_FIELDS];
        take(&cursor, fields, sizeof fields);
        is_sound = is_sound && unpack_tool(fields, &plan->tools[i]);
    }
    for (size_t i = 0; i < plan->side_count; i++) {
        int64_t part = 0;
        take(&cursor, &part, sizeof part);
        plan->sides[i].part = (int)part;
        take(&cursor, &plan->sides[i].placement, sizeof(struct placement));
        take(&cursor, &plan->sides[i].rotary_deg, sizeof(struct vec3));
    }
    take(&cursor, plan->stretches, plan->stretch_count * sizeof *plan->stretches);
    return is_sound && plan_is_sound(plan);
}

struct plan *plan_decode(const char *file, const void *bytes, size_t size, struct diagnostics *diagnostics)
{
    struct header header;
    const char *fault = read_header(bytes, size, &header);
    if (fault) {
        diag_error(diagnostics, file, 0, "%s", fault);
        return NULL;
    }
    struct plan *plan = allocate_plan(&header);
    if (!plan) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    if (!read_body((const char *)bytes + sizeof header, header.name_size, plan)) {
        diag_error(diagnostics, file, 0, "the plan is damaged");
        plan_free(plan);
        return NULL;
    }
    return plan;
}
