/* An operator's orders: left by the thread of a request, and taken by the machine's. */
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/machine/supervisor_data.h"

static const double TOOL_LIST_INTERVAL_S = 0.5;

void supervisor_attend_to_tools(struct supervisor *self, double now_s)
{
    pthread_mutex_lock(&self->lock);
    bool has_news = self->renewed_count > 0;
    while (self->renewed_count > 0) {
        int tool = self->renewed_tools[--self->renewed_count];
        watcher_renew_tool(self->watcher, tool);
        note_taker_renew(&self->notes, tool);
        log_info(self->config->name, "tool %d is new, says the operator", tool);
    }
    pthread_mutex_unlock(&self->lock);
    if (has_news || now_s - self->tools_read_s >= TOOL_LIST_INTERVAL_S) {
        tool_list_read(&self->tools, self->watcher);
        self->tools_read_s = now_s;
    }
}

bool supervisor_take_orders(struct supervisor *self)
{
    /* A reload may have taken the stop away, or not have put it in yet. */
    stopper_set_armed(&self->stopper, self->armed && self->stopper.link);
    pthread_mutex_lock(&self->lock);
    bool is_ordered = self->is_hold_ordered;
    char *user = self->hold_ordered_by;
    self->is_hold_ordered = false;
    self->hold_ordered_by = NULL;
    pthread_mutex_unlock(&self->lock);
    if (!is_ordered || !self->stopper.link) {
        free(user);
        return false;
    }
    stopper_order_hold(&self->stopper);
    free(self->held_by);
    self->held_by = user;
    self->held_unix_s = clock_unix_s();
    return true;
}

/* With no plan there is no list of tools, and any may have a measured length or a wear to forget. */
static bool may_have_tool(const struct machine_status *status, int tool)
{
    for (size_t i = 0; i < status->tools.count; i++)
        if (status->tools.items[i].number == tool)
            return true;
    return status->tools.count == 0 || status->tool == tool;
}

enum renewal supervisor_renew_tool(struct supervisor *supervisor, int tool)
{
    enum renewal outcome = RENEWAL_NO_SUCH_TOOL;
    pthread_mutex_lock(&supervisor->lock);
    if (may_have_tool(&supervisor->status, tool))
        outcome = supervisor->renewed_count < MAX_WAITING_RENEWALS ? RENEWAL_TAKEN : RENEWAL_BUSY;
    if (outcome == RENEWAL_TAKEN)
        supervisor->renewed_tools[supervisor->renewed_count++] = tool;
    pthread_mutex_unlock(&supervisor->lock);
    return outcome;
}

static enum hold_order judge_hold_order(const struct machine_status *status)
{
    if (!status->config->stop.url)
        return HOLD_ORDER_NO_STOP;
    if (!status->online || !machine_status_is_fresh(status))
        return HOLD_ORDER_BLIND;
    return run_state_is_halted(status->state) ? HOLD_ORDER_STANDS : HOLD_ORDER_TAKEN;
}

enum hold_order supervisor_order_hold(struct supervisor *supervisor, const char *user)
{
    pthread_mutex_lock(&supervisor->lock);
    enum hold_order outcome = judge_hold_order(&supervisor->status);
    if (outcome == HOLD_ORDER_TAKEN) {
        supervisor->is_hold_ordered = true;
        text_replace(&supervisor->hold_ordered_by, user);
    }
    pthread_mutex_unlock(&supervisor->lock);
    return outcome;
}

bool supervisor_choose_mode(struct supervisor *supervisor, bool armed, struct diagnostics *unsaved)
{
    pthread_mutex_lock(&supervisor->lock);
    bool is_possible = !armed || supervisor->latest_config->stop.url;
    if (is_possible)
        supervisor->armed = armed;
    pthread_mutex_unlock(&supervisor->lock);
    if (!is_possible)
        return false;
    pthread_mutex_lock(&supervisor->mode_lock);
    mode_choice_save(supervisor->data_dir, supervisor->latest_config, supervisor->armed, unsaved);
    pthread_mutex_unlock(&supervisor->mode_lock);
    return true;
}
