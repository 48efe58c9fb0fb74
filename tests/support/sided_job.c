#include "tests/support/sided_job.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "core/stock/solid_surface.h"
#include "tests/support/check.h"
#include "tests/support/solid.h"

void sided_run(struct job_rig *rig, const char *job, const char *program)
{
    job_rig_save("a.nc", program);
    job_rig_run(rig, job, SIDED_GRID_MM);
}

double sided_removed_mm3(const struct job_rig *rig, size_t file, size_t line)
{
    return rig->report->files[file].lines[line].removed_mm3;
}

bool sided_holds_material(const struct job_rig *rig, double x_mm, double y_mm, double z_mm)
{
    const struct ray_field *rays = solid_rays(rig->report->parts[0].solid, 2);
    struct ray ray = ray_field_at(rays, (int)((x_mm - rays->low_mm.x) / rays->cell_x_mm),
                                  (int)((y_mm - rays->low_mm.y) / rays->cell_y_mm));
    return ray_length_mm(ray, z_mm - 0.01, z_mm + 0.01) > 0;
}

const struct stretch *sided_stretch_at(const struct job_rig *rig, unsigned line, int axis, float at_mm)
{
    for (size_t i = 0; i < rig->plan->stretch_count; i++) {
        const struct stretch *stretch = &rig->plan->stretches[i];
        if (stretch->line == line && (stretch->start_mm[axis] - at_mm) * (stretch->end_mm[axis] - at_mm) <= 0)
            return stretch;
    }
    fail_msg("line %u does not pass %g", line, at_mm);
    return rig->plan->stretches;
}

struct triangles {
    struct triangle *items;
    size_t count, capacity;
};

static bool keep_triangle(void *context, const struct triangle *triangle)
{
    struct triangles *all = context;
    assert_true(ARRAY_RESERVE(all->items, all->capacity, all->count + 1));
    all->items[all->count++] = *triangle;
    return true;
}

double sided_closed_volume_mm3(const struct solid *solid)
{
    struct triangles all = {0};
    assert_true(solid_surface_walk(solid, (struct vec3){0}, &(struct surface_listener){keep_triangle, NULL, &all}));
    double volume_mm3 = solid_check_mm3(all.items, all.count);
    free(all.items);
    return volume_mm3;
}
