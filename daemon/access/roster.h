/* The daemon's copy of the accounts. A thread of its own reads it again when the file has changed, so a command takes
 * effect with the next request, and no request is stuck with a disk that hangs. Any thread may call. */
#pragma once

#include "daemon/access/accounts.h"

struct roster;

/* `data_dir` must outlive it. NULL after an error. */
struct roster *roster_start(const char *data_dir, struct diagnostics *diagnostics);
void roster_stop(struct roster *roster);

/* Call it before a look-up. Where the file cannot be read, the last good copy stays. */
void roster_refresh(struct roster *roster);

/* Also true while the file has never been read, or a damaged one lies beside it, so that damage opens nothing. */
bool roster_has_users(struct roster *roster);
/* Why the file cannot be read just now, for the caller to free; or NULL. */
char *roster_error(struct roster *roster);

/* Each fills in a copy, and is false where there is none. */
bool roster_find_user(struct roster *roster, const char *name, struct account *account);
bool roster_find_token(struct roster *roster, const char *token, struct account *account);
bool roster_find_stamp(struct roster *roster, const struct hex256 *stamp, struct account *account);
