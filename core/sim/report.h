/* What a simulation tells a person: figures for each tool and each line, and what will go wrong. */
#pragma once

#include "core/sim/coverage.h"
#include "core/sim/finding.h"
#include "core/sim/simulate.h"
#include "core/sim/timeline.h"
#include "core/stock/profile.h"
#include "core/stock/solid.h"

enum {
    REPORT_FINDINGS_LIMIT = 1000 /* of each kind; any more are only counted */
};

/* What a report holds only when asked. */
enum report_extra {
    REPORT_LINES = 1 << 0,
    REPORT_PARTS = 1 << 1,
    REPORT_TIMELINE = 1 << 2,
};

/* Moves near one another with the same fault make one finding. */
struct finding {
    enum finding_kind kind;
    size_t file;
    long line;
    long last_line;
    size_t tool;    /* index into the report's tools */
    double amount;  /* at worst; finding.h says of what */
    size_t fixture; /* index into the setup's, where one is hit */
    char *words;    /* the report's own account of a fault against a fixture or the travel; else NULL */
};

struct tool_report {
    struct tool tool;
    double seconds; /* with acceleration; the next three are at the programmed feed */
    double programmed_seconds;
    double cutting_seconds;
    double unknown_seconds; /* spent in moves whose load is not simulated */
    double removed_mm3;
    double peak_force_n;
    double peak_power_kw;
    double peak_torque_nm;
    double peak_chip_mm;
    double holder_diameter_mm; /* the tool's own, or the one assumed */
    double min_stickout_mm;    /* at which that holder just touches the stock; NaN where not simulated */
    struct load_profile profile;
};

/* Summed over every time that the line runs. */
struct line_report {
    float seconds;
    float feed_seconds; /* without rapids and dwells */
    float removed_mm3;
    float energy_kj;
    float load_pct_s; /* the share of the spindle's rating, times the time */
    float peak_force_n;
    float peak_power_kw;
    float peak_torque_nm;
    float peak_chip_mm;
    bool moves;
    bool cuts;
};

struct file_report {
    struct line_report *lines; /* line 1 is at index 1 */
    size_t line_count;
    size_t line_capacity;
};

struct finished_part {
    int work_offset;
    struct zmap *stock;  /* of a solid, only what is seen from above */
    struct solid *solid; /* NULL unless the job needs one */
};

struct side_report {
    struct side side;
    size_t file; /* of its first feed */
    long line;   /* 0 where it has none */
};

struct report {
    bool is_lathe;
    double grid_mm;
    struct spindle spindle;
    struct tool_report *tools; /* in the order of their first moves */
    size_t tool_count;
    size_t tool_capacity;
    struct finding *findings;
    size_t finding_count;
    size_t finding_capacity;
    size_t dropped_finding_count;
    struct file_report *files; /* one for each of the setup's; NULL unless lines were asked for */
    size_t file_count;
    struct finished_part *parts; /* in the order of their first moves; none unless asked for */
    size_t part_count;
    size_t part_capacity;
    struct side_report *sides; /* none, unless the job needs a solid */
    size_t side_count;
    size_t side_capacity;
    /* A lathe has these instead: what is left in the chuck, and the last piece that was parted from it. */
    struct profile turned, parted;
    struct timeline *timeline; /* NULL unless asked for */
};

/* Keeps no plan, so without REPORT_LINES its memory does not grow with the program. NULL after an error or when
 * cancelled. */
struct report *simulate_report(const struct setup *setup, unsigned extras, const struct sim_progress *progress,
                               struct diagnostics *diagnostics);
void report_free(struct report *report);

/* The sums and peaks over all tools. */
struct tool_report report_total(const struct report *report);

/* Such as "rapid_collision". */
const char *finding_kind_name(enum finding_kind kind);
/* A sentence for the machinist. The caller frees it; NULL when memory is short. */
char *finding_message(const struct report *report, const struct finding *finding);
