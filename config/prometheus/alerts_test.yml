# Cases for alerts.yml: promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 30s

tests:
  - name: a dead daemon, and not a quick restart
    interval: 1m
    input_series:
      - series: 'up{job="cutwatch",instance="east"}'
        values: 1 0x5
      - series: 'up{job="cutwatch",instance="west"}'
        values: 1 1 1 0 1 1
    alert_rule_test:
      - alertname: CutwatchDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, job: cutwatch, instance: east }
            exp_annotations: { summary: "cutwatch on east does not answer, so its machines may be unwatched" }

  - name: three restarts, and not one
    interval: 1m
    input_series:
      - series: 'cutwatch_process_uptime_seconds{instance="east"}'
        values: 900 10 70 5 65 8
      - series: 'cutwatch_process_uptime_seconds{instance="west"}'
        values: 900 10+60x4
    alert_rule_test:
      - alertname: CutwatchRestarting
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east }
            exp_annotations: { summary: "cutwatch on east keeps restarting" }

  - name: a contact that fails, and not warnings that wait to be grouped
    interval: 1m
    input_series:
      - series: 'cutwatch_notifier_owed{instance="east",notifier="night-shift"}'
        values: 0x11 1x5
      - series: 'cutwatch_notifier_healthy{instance="east",notifier="night-shift"}'
        values: 0x17
      - series: 'cutwatch_notifier_owed{instance="west",notifier="night-shift"}'
        values: 3x17
      - series: 'cutwatch_notifier_healthy{instance="west",notifier="night-shift"}'
        values: 1x17
    alert_rule_test:
      - alertname: CutwatchAlarmsUndelivered
        eval_time: 11m
        exp_alerts: []
      - alertname: CutwatchContactFailing
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east, notifier: night-shift }
            exp_annotations: { summary: "east cannot reach night-shift" }
      - alertname: CutwatchAlarmsUndelivered
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, instance: east, notifier: night-shift }
            exp_annotations: { summary: "Alarms from east are not reaching night-shift" }

  - name: a box in a bad way beside a sound one
    interval: 1m
    input_series:
      - series: 'cutwatch_trouble{instance="east",kind="store_failed"}'
        values: 1x35
      - series: 'cutwatch_store_unsaved{instance="east"}'
        values: 2x35
      - series: 'cutwatch_store_unsaved{instance="west"}'
        values: 0x35
      - series: 'cutwatch_archive_healthy{instance="east"}'
        values: 0x35
      - series: 'cutwatch_archive_healthy{instance="west"}'
        values: 1x35
      - series: 'cutwatch_disk_free_bytes{instance="east"}'
        values: 2x35
      - series: 'cutwatch_disk_size_bytes{instance="east"}'
        values: 100x35
      - series: 'cutwatch_disk_free_bytes{instance="west"}'
        values: 20x35
      - series: 'cutwatch_disk_size_bytes{instance="west"}'
        values: 100x35
      - series: 'cutwatch_process_resident_memory_bytes{instance="east"}'
        values: 2000000000x35
      - series: 'cutwatch_process_resident_memory_bytes{instance="west"}'
        values: 150000000x35
      - series: 'cutwatch_process_open_fds{instance="east"}'
        values: 1000x35
      - series: 'cutwatch_process_max_fds{instance="east"}'
        values: 1024x35
      - series: 'cutwatch_process_open_fds{instance="west"}'
        values: 400x35
      - series: 'cutwatch_process_max_fds{instance="west"}'
        values: 1024x35
      - series: 'cutwatch_plant_cells{instance="east",state="silent"}'
        values: 1x35
      - series: 'cutwatch_plant_cells{instance="east",state="live"}'
        values: 2x35
    alert_rule_test:
      - alertname: CutwatchTrouble
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east, kind: store_failed }
            exp_annotations: { summary: "cutwatch on east reports store_failed; its dashboard says more" }
      - alertname: CutwatchNotSaving
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east }
            exp_annotations: { summary: "east is not saving alarms or samples" }
      - alertname: CutwatchDiskNearlyFull
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east }
            exp_annotations: { summary: "The disk of east has 2% left" }
      - alertname: CutwatchMemoryHigh
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east }
            exp_annotations: { summary: "cutwatch on east takes more than 1 GB of memory" }
      - alertname: CutwatchShortOfDescriptors
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east }
            exp_annotations: { summary: "cutwatch on east is running out of file descriptors" }
      - alertname: CutwatchCellUnheard
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: east, state: silent }
            exp_annotations: { summary: "east sees another cell as silent" }

  - name: a stuck loop
    interval: 1m
    input_series:
      - series: 'cutwatch_machine_loop_age_seconds{machine="vmc1"}'
        values: 0.1 20+60x3
      - series: 'cutwatch_machine_loop_age_seconds{machine="vmc2"}'
        values: 0.1x4
    alert_rule_test:
      - alertname: CutwatchLoopStuck
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, machine: vmc1 }
            exp_annotations: { summary: "cutwatch is stuck on vmc1, which is not being watched" }

  - name: silence in mid-cycle, and not a machine that was switched off
    interval: 1m
    input_series:
      - series: 'cutwatch_machine_sample_age_seconds{machine="vmc1"}'
        values: 0 30+60x4
      - series: 'cutwatch_alarms_total{machine="vmc1",kind="signal_lost"}'
        values: 0 1x4
      - series: 'cutwatch_machine_sample_age_seconds{machine="vmc2"}'
        values: 0 30+60x4
      - series: 'cutwatch_alarms_total{machine="vmc2",kind="signal_lost"}'
        values: 0x5
    alert_rule_test:
      - alertname: CutwatchSignalLost
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, machine: vmc1 }
            exp_annotations: { summary: "vmc1 fell silent in mid-cycle" }

  - name: an armed machine that cannot be stopped, and not one that is only observed
    interval: 1m
    input_series:
      - series: 'cutwatch_machine_running{machine="vmc1"}'
        values: 1x17
      - series: 'cutwatch_machine_armed{machine="vmc1"}'
        values: 1x17
      - series: 'cutwatch_machine_stop_ready{machine="vmc1"}'
        values: 0x17
      - series: 'cutwatch_machine_protected{machine="vmc1"}'
        values: 0x17
      - series: 'cutwatch_alarms_total{machine="vmc1",kind="stop_failed"}'
        values: 0 0 1x15
      - series: 'cutwatch_machine_running{machine="vmc2"}'
        values: 1x17
      - series: 'cutwatch_machine_armed{machine="vmc2"}'
        values: 0x17
      - series: 'cutwatch_machine_stop_ready{machine="vmc2"}'
        values: 0x17
      - series: 'cutwatch_machine_protected{machine="vmc2"}'
        values: 0x17
    alert_rule_test:
      - alertname: CutwatchCannotStop
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, machine: vmc1 }
            exp_annotations: { summary: "vmc1 is cutting, and its stop does not answer" }
      - alertname: CutwatchStopFailed
        eval_time: 1m
        exp_alerts: []
      - alertname: CutwatchStopFailed
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, machine: vmc1 }
            exp_annotations: { summary: "The stop of vmc1 has failed, and the machine still runs" }
      - alertname: CutwatchUnprotected
        eval_time: 14m
        exp_alerts: []
      - alertname: CutwatchUnprotected
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, machine: vmc1 }
            exp_annotations: { summary: "vmc1 is armed, but has run unprotected for 15 minutes" }

  - name: a machine that nobody has restarted
    interval: 1m
    input_series:
      - series: 'cutwatch_machine_stopped{machine="vmc1"}'
        values: 1x35
      - series: 'cutwatch_machine_connected{machine="vmc1"}'
        values: 1x35
      - series: 'cutwatch_machine_stopped{machine="vmc2"}'
        values: 1x10 0x25
      - series: 'cutwatch_machine_connected{machine="vmc2"}'
        values: 1x35
    alert_rule_test:
      - alertname: CutwatchMachineStopped
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning, machine: vmc1 }
            exp_annotations: { summary: "vmc1 was stopped 30 minutes ago, and still stands" }
