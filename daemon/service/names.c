#include "daemon/service/names.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"

const char *names_keep(struct names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return names->items[i];
    char *copy = ARRAY_RESERVE(names->items, names->capacity, names->count + 1) ? strdup(name) : NULL;
    if (copy)
        names->items[names->count++] = copy;
    return copy;
}

void names_free(struct names *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->items[i]);
    free(names->items);
    *names = (struct names){0};
}
