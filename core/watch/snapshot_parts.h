/* The fields of a snapshot. Their order is the stored format: to add one, raise SNAPSHOT_VERSION, and pack the field
 * only where `version` is at least that. tests/unit/watch/test_snapshot.c fails where one that matters is left out. */
#pragma once

#include "core/watch/packer.h"
#include "core/watch/watcher_data.h"

enum {
    SNAPSHOT_VERSION = 1
};

struct snapshot {
    struct packer packer;
    int version;
    size_t stretch_count; /* of the route that was followed, or 0 */
};

/* A place or a stretch that is left over from an earlier route, and lies beyond this one, is written as its start. */
void pack_place(struct snapshot *snapshot, double *at);
void pack_stretch(struct snapshot *snapshot, size_t *index);

void pack_sync(struct snapshot *snapshot, struct sync *sync);
void pack_tapping(struct snapshot *snapshot, struct tapping *tapping);
void pack_bookmark(struct packer *packer, struct bookmark *bookmark);

void pack_streak(struct packer *packer, struct streak *streak);
void pack_detectors(struct packer *packer, struct watcher *watcher);
void pack_spindle(struct packer *packer, struct watcher *watcher);
void pack_forecast(struct snapshot *snapshot, struct forecast *forecast);
void pack_lathe(struct snapshot *snapshot, struct lathe *lathe);

/* In reading, these two allocate, and fail the packer when memory is short. */
void pack_tools(struct packer *packer, struct watcher *watcher);
void pack_references(struct packer *packer, struct references *references);
/* How many of the tables, from the latest on, are small enough to be packed. */
int packed_table_count(const struct references *references);
