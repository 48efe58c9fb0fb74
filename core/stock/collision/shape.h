/* The shape of a rigid thing: a box, a cylinder or a mesh. */
#pragma once

#include "core/stock/collision/convex.h"
#include "core/stock/mesh.h"

struct rigid_shape {
    struct convex_solid convex; /* for a mesh, the box round it */
    struct mesh *mesh;          /* or NULL */
};

/* How the triangles of a mesh fit together. */
enum mesh_seams {
    SEAMS_OPEN,
    SEAMS_CLOSED,  /* but some triangles face the wrong way */
    SEAMS_ORIENTED /* closed, and every neighbour agrees which side is out */
};

enum mesh_seams mesh_seams(const struct mesh *mesh);

/* For drawing, in the shape's own coordinates. A cylinder gets flats, which it does not have in a collision. */
size_t shape_triangle_count(const struct rigid_shape *shape);
struct triangle shape_triangle(const struct rigid_shape *shape, size_t index);

static inline struct vec3 triangle_corner(const struct triangle *triangle, int index)
{
    const float *corner_mm = triangle->corners_mm[index];
    return vec3_of_floats(corner_mm);
}
