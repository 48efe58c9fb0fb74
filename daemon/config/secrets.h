/* Values that stand in files of their own, or in systemd's credentials. Errors quote neither a file's contents nor its
 * path, which may be the secret itself, put under the wrong key. */
#pragma once

#include "daemon/files/ini_file.h"

/* Before any section is read: fills in $CREDENTIALS_DIRECTORY, and replaces each `source_file`, `stop_file` and the
 * like by the address that it holds. */
bool secrets_fill_in(struct ini_file *file);

/* What the file that this entry names holds, for the caller to free: its one line, or all of it. NULL after an error.
 */
char *secret_read_line(const struct ini_section *section, const struct ini_entry *entry);
char *secret_read_text(const struct ini_section *section, const struct ini_entry *entry);

/* An address may hold a login, so one under the wrong key is taken out of the messages that quote it. */
void secrets_hide_addresses(const struct ini_file *file, struct diagnostics *diagnostics);
