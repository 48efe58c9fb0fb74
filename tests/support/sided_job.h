/* Jobs that cut a block of 60 by 40 by 30 mm from several sides, and ways to look at what they leave. */
#pragma once

#include "tests/support/job_rig.h"

#define TOOLS                                                                                                          \
    "[tool 1]\nshape = flat\ndiameter = 10\n[tool 2]\nshape = drill\ndiameter = 16\n"                                  \
    "[tool 3]\nshape = drill\ndiameter = 6\n[tool 4]\nshape = ball\ndiameter = 8\n"                                    \
    "[tool 5]\nshape = flat\ndiameter = 6\nstickout = 12\nholder_diameter = 30\n"
#define JOB(box) "[job]\nprograms = a.nc\nmaterial = S45C\n[stock]\nbox = " box "\n" TOOLS
/* Its zero is at its middle. */
#define CENTRED JOB("-30 -20 -15 30 20 15")
#define PIVOT "[rotary]\npivot = 0 0 0\n"
/* Its zero is at the front left of its top. */
#define CORNERED JOB("0 0 -30 60 40 0")
#define START(tool) "G21 G90 T" #tool " M6 S1000 M3\n"
/* Lines 1 to 5: a hole of 16 mm from the front to the back. */
#define CROSS_HOLE START(2) "G0 A90\nG0 X0 Y0 Z25\nG1 Z-27 F200\nG0 Z40\n"
#define PASS_AT(y) "G0 X-40 Y" #y " Z40\nZ12\nG1 X40 F500\nG0 Z40\n"

#define SIDED_GRID_MM 0.5
#define BLOCK_MM3 (60.0 * 40 * 30)

/* Saves the program as "a.nc", and then is job_rig_run. */
void sided_run(struct job_rig *rig, const char *job, const char *program);
double sided_removed_mm3(const struct job_rig *rig, size_t file, size_t line);
bool sided_holds_material(const struct job_rig *rig, double x_mm, double y_mm, double z_mm);
/* Where a line's tip passes a coordinate on one axis. */
const struct stretch *sided_stretch_at(const struct job_rig *rig, unsigned line, int axis, float at_mm);
/* Of the solid's surface. It fails the test unless that is closed. */
double sided_closed_volume_mm3(const struct solid *solid);
