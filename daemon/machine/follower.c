#include "daemon/machine/follower.h"

#include <stdlib.h>

#include "daemon/library/queue.h"

struct follower follower_new(struct library *library, const struct machine_config *machine, struct watcher *watcher)
{
    return (struct follower){.library = library,
                             .machine = machine,
                             .folder = library_folder(library, machine),
                             .fetched = library_fetched_folder(library, machine),
                             .watcher = watcher};
}

/* The control runs the copy in its own memory, whatever becomes of the file. And some controls name the subprogram or
 * the tool-change macro that they are in. */
static bool should_stay(const struct follower *follower, const struct job_match *next)
{
    return !follower->is_program_new || next->state == JOB_NONE ||
           job_match_has_subprogram(&follower->match, follower->program);
}

static bool adopt(struct follower *follower, struct job_match *next)
{
    struct job_match old = follower->match;
    bool is_other_plan = next->route != old.route || next->program != old.program;
    follower->change_count += is_other_plan;
    if (is_other_plan && !watcher_follow(follower->watcher, next->route, next->program, next->settings)) {
        job_match_release(next);
        *next = (struct job_match){.state = JOB_FAILED};
        text_replace(&next->message, "there is not enough memory to follow the plan");
    }
    bool has_changed = next->state != old.state || next->entry != old.entry || next->program != old.program ||
                       follower->is_program_new;
    follower->match = *next;
    follower->is_program_new = false;
    job_match_release(&old);
    return has_changed;
}

static unsigned long revision_of(const struct job_folder *folder)
{
    return folder ? job_folder_revision(folder) : 0;
}

static struct job_match find_match(struct follower *follower)
{
    struct job_match match = queue_match(follower->library, follower->machine, follower->program);
    if (match.state == JOB_NONE && follower->folder)
        match = job_folder_match(follower->folder, follower->program);
    follower->is_in_folder = match.state != JOB_NONE;
    if (follower->is_in_folder || !follower->fetched || (follower->folder && !follower->program))
        return match;
    job_match_release(&match);
    /* With no name, the only program there would be taken, though the control may have gone on to another. */
    if (follower->program)
        return job_folder_match(follower->fetched, follower->program);
    text_replace(&match.message, "the control does not say which program it runs");
    return match;
}

bool follower_update(struct follower *follower, const char *program, bool is_on_plan)
{
    if (program && program[0] != '\0' && text_replace(&follower->program, program)) {
        follower->is_program_new = true;
        follower->is_current = false;
    }
    unsigned long revision =
        revision_of(follower->folder) + revision_of(follower->fetched) + queue_revision(follower->library);
    if (follower->is_current && revision == follower->revision && (is_on_plan || !follower->is_held_back))
        return false;
    follower->is_current = true;
    follower->revision = revision;

    struct job_match next = find_match(follower);
    bool is_same_plan = next.route == follower->match.route && next.program == follower->match.program;
    follower->is_held_back = follower->match.route && is_on_plan && !is_same_plan && should_stay(follower, &next);
    if (!follower->is_held_back)
        return adopt(follower, &next);
    job_match_release(&next);
    return false;
}

const char *follower_message(const struct follower *follower)
{
    return follower->folder || follower->fetched || follower->match.state != JOB_NONE
               ? follower->match.message
               : "the program is not queued, and this machine has no 'jobs' folder in the configuration";
}

void follower_finish(struct follower *follower)
{
    job_match_release(&follower->match);
    free(follower->program);
}
