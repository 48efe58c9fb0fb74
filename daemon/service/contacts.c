#include "daemon/service/contacts.h"

#include "daemon/config/compare.h"

static bool is_unchanged(const struct contact_config *contact, const struct config *present)
{
    const struct contact_config *old = present ? config_find_contact(present, contact->name) : NULL;
    return old && old->driver == contact->driver && notifier_configs_equal(&old->notifier, &contact->notifier);
}

static bool open_contact(struct contacts *contacts, const struct contact_config *contact, const struct config *present,
                         struct names *names, struct diagnostics *diagnostics)
{
    const char *name = names_keep(names, contact->name);
    if (!name)
        return diag_out_of_memory(diagnostics);
    void *notifier = contact->driver->open(&contact->notifier, diagnostics);
    if (notifier)
        contacts->targets[contacts->count++] =
            (struct outbox_target){name, contact->driver, notifier, contact->rules, is_unchanged(contact, present)};
    return notifier != NULL;
}

bool contacts_open(struct contacts *contacts, const struct config *config, const struct config *present,
                   struct names *names, struct diagnostics *diagnostics)
{
    contacts->public_url = config->public_url ? names_keep(names, config->public_url) : NULL;
    bool ok = contacts->public_url || !config->public_url || diag_out_of_memory(diagnostics);
    for (size_t i = 0; ok && i < config->contact_count; i++)
        ok = open_contact(contacts, &config->contacts[i], present, names, diagnostics);
    if (!ok)
        contacts_close(contacts);
    return ok;
}

void contacts_close(struct contacts *contacts)
{
    outbox_close_targets(contacts->targets, contacts->count);
    contacts->count = 0;
}
