#include "daemon/cell.h"

#include <errno.h>

#include "daemon/clock.h"

static const double TRY_AGAIN_S = 0.002;

void cell_hold(const struct cell *cell)
{
    pthread_rwlock_rdlock((pthread_rwlock_t *)&cell->lock);
}

void cell_release(const struct cell *cell)
{
    pthread_rwlock_unlock((pthread_rwlock_t *)&cell->lock);
}

/* It only tries, so that no reader ever queues behind it while one request hangs on a disk. */
void cell_begin_change(struct cell *cell)
{
    while (pthread_rwlock_trywrlock(&cell->lock) == EBUSY)
        clock_sleep(TRY_AGAIN_S);
}

void cell_end_change(struct cell *cell)
{
    cell->revision++;
    pthread_rwlock_unlock(&cell->lock);
}

size_t cell_find_machine(const struct cell *cell, const char *name)
{
    size_t index = 0;
    while (index < cell->machine_count && !text_equal(cell->machine_configs[index]->name, name))
        index++;
    return index;
}

const struct machine_config *cell_find_machine_config(const struct cell *cell, const char *name)
{
    size_t index = cell_find_machine(cell, name);
    return index < cell->machine_count ? cell->machine_configs[index] : NULL;
}
