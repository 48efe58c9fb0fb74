#include "core/nc/notes/lathe/catalogue.h"

#include <string.h>

#include "core/base/array.h"
#include "core/nc/notes/lathe/description.h"

#define LATHE_TOOL(name, description, use) {name, description, use},

static const struct catalogue_entry entries[] = {
#include "config/lathe_tools.def"
};

size_t catalogue_count(void)
{
    return ARRAY_LENGTH(entries);
}

const struct catalogue_entry *catalogue_at(size_t index)
{
    return &entries[index];
}

static bool is_name(const char *typed, const char *name)
{
    for (; *typed && *name; typed++, name++)
        if (ascii_upper(*typed) != ascii_upper(*name) && !(*name == '-' && strchr(" _", *typed)))
            return false;
    return *typed == *name;
}

bool catalogue_offer(const char *name, struct account *account)
{
    for (size_t i = 0; i < ARRAY_LENGTH(entries); i++) {
        if (!is_name(name, entries[i].name))
            continue;
        const char *text = entries[i].description;
        struct account listed = account_empty(account->number, NULL, 0);
        description_read(span_of_string(text), UNIT_MM, &listed);
        account_offer(&listed, LATHE_HAND, listed.values[LATHE_NAMED_HAND]);
        account_complete(account, &listed);
        return true;
    }
    return false;
}
