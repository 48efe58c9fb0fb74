/* A reload's changes to a machine that is being watched: left by the main thread, and taken up by the machine's. */
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/config/shared_machine.h"
#include "daemon/log.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/machine/supervisor_data.h"

/* Where the control gives no state, a spindle that stands for less than this is only changing its tool. */
static const double LONGEST_TOOL_CHANGE_S = 30;

bool supervisor_is_mid_cycle(const struct supervisor *self, double now_s)
{
    /* A connection that drops for a moment is no end of the cycle, and one that stays away has its alarm first. */
    if (!self->liveness.live)
        return (self->liveness.in_cycle && !self->liveness.reported) ||
               (self->stopper.hold.active && !self->stopper.hold.has_failed);
    if (stopper_is_at_work(&self->stopper, now_s))
        return true;
    if (self->sample.state != RUN_UNKNOWN)
        return self->sample.state != RUN_IDLE;
    return self->liveness.in_cycle || now_s - self->cycle_seen_s < LONGEST_TOOL_CHANGE_S;
}

static bool link_suits(const struct stop_link *link, const struct stop_config *config)
{
    return text_equal(link ? stop_link_url(link) : NULL, config->url);
}

bool supervisor_has_configured_stops(const struct supervisor *self)
{
    return link_suits(self->stopper.link, &self->config->stop) &&
           link_suits(self->stopper.fallback, &self->config->fallback_stop);
}

/* Where the new link cannot be started, for want of a thread, the old one stays and the next round tries again. */
static void change_link(struct supervisor *self, bool is_fallback)
{
    const struct stop_config *config = is_fallback ? &self->config->fallback_stop : &self->config->stop;
    if (link_suits(is_fallback ? self->stopper.fallback : self->stopper.link, config))
        return;
    pthread_mutex_lock(&self->lock);
    bool has_room = !self->retired_links[is_fallback];
    pthread_mutex_unlock(&self->lock);
    struct diagnostics ignored = {0};
    struct stop_link *link = has_room && config->url ? stop_link_start(config->driver, config->url, &ignored) : NULL;
    diag_free(&ignored);
    if (!has_room || (config->url && !link))
        return;
    struct stop_link *old = stopper_change_link(&self->stopper, is_fallback, link);
    if (old)
        stop_link_ask_to_close(old);
    pthread_mutex_lock(&self->lock);
    self->retired_links[is_fallback] = old;
    pthread_mutex_unlock(&self->lock);
    log_info(self->config->name, link ? "the new %s is in use" : "the %s is no longer used",
             is_fallback ? "fallback stop" : "stop");
}

void supervisor_follow_config(struct supervisor *self, double now_s)
{
    if (self->liveness.live && self->liveness.in_cycle)
        self->cycle_seen_s = now_s;
    pthread_mutex_lock(&self->lock);
    const struct machine_config *news =
        self->latest_config != self->config ? machine_config_retain(self->latest_config) : NULL;
    pthread_mutex_unlock(&self->lock);
    if (news && watcher_set_limits(self->watcher, &news->watch)) {
        machine_config_replace(&self->config, news);
        note_taker_start_over(&self->notes);
    }
    machine_config_release(news);
    if (!supervisor_has_configured_stops(self) && !stopper_is_at_work(&self->stopper, now_s)) {
        change_link(self, false);
        change_link(self, true);
    }
}

void supervisor_adjust(struct supervisor *supervisor, const struct machine_config *config)
{
    pthread_mutex_lock(&supervisor->mode_lock);
    pthread_mutex_lock(&supervisor->lock);
    const struct machine_config *old = supervisor->latest_config;
    supervisor->latest_config = machine_config_retain(config);
    pthread_mutex_unlock(&supervisor->lock);
    /* The later word holds, so an operator's choice lasts through a reload that leaves `mode` as it was. */
    if (old->armed != config->armed || (old->stop.url && !config->stop.url)) {
        supervisor->armed = config->armed;
        struct diagnostics unsaved = {0};
        mode_choice_save(supervisor->data_dir, config, config->armed, &unsaved);
        log_diagnostics(config->name, &unsaved);
    }
    pthread_mutex_unlock(&supervisor->mode_lock);
    machine_config_release(old);
}

void supervisor_set_pending_change(struct supervisor *supervisor, const char *text)
{
    pthread_mutex_lock(&supervisor->lock);
    text_replace(&supervisor->pending_change, text);
    pthread_mutex_unlock(&supervisor->lock);
}

void supervisor_tidy(struct supervisor *supervisor)
{
    for (size_t i = 0; i < ARRAY_LENGTH(supervisor->retired_links); i++) {
        pthread_mutex_lock(&supervisor->lock);
        struct stop_link *link = supervisor->retired_links[i];
        supervisor->retired_links[i] = NULL;
        pthread_mutex_unlock(&supervisor->lock);
        stop_link_free(link, true);
    }
}

bool supervisor_has_ended(const struct supervisor *supervisor)
{
    return supervisor->has_ended;
}
