# Example alert rules for cutwatch, which prometheus.yml beside this file loads. cutwatch wakes people itself for a
# collision or a broken tool; these are for what it cannot report when it is itself in trouble.
# "critical" is worth waking for, and "warning" can wait for the morning.
groups:
  - name: cutwatch-daemon
    rules:
      - alert: CutwatchDown
        expr: up{job="cutwatch"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "cutwatch on {{ $labels.instance }} does not answer, so its machines may be unwatched"

      - alert: CutwatchRestarting
        expr: resets(cutwatch_process_uptime_seconds[30m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: "cutwatch on {{ $labels.instance }} keeps restarting"

      - alert: CutwatchTrouble
        expr: cutwatch_trouble == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "cutwatch on {{ $labels.instance }} reports {{ $labels.kind }}; its dashboard says more"

      - alert: CutwatchAlarmsUndelivered
        expr: cutwatch_notifier_owed > 0 and cutwatch_notifier_healthy == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Alarms from {{ $labels.instance }} are not reaching {{ $labels.notifier }}"

      - alert: CutwatchContactFailing
        expr: cutwatch_notifier_healthy == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot reach {{ $labels.notifier }}"

      - alert: CutwatchNotSaving
        expr: cutwatch_store_unsaved > 0 or cutwatch_archive_healthy == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is not saving alarms or samples"

      - alert: CutwatchDiskNearlyFull
        expr: cutwatch_disk_free_bytes / cutwatch_disk_size_bytes < 0.05
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The disk of {{ $labels.instance }} has {{ $value | humanizePercentage }} left"

      - alert: CutwatchMemoryHigh
        expr: cutwatch_process_resident_memory_bytes > 1e9
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "cutwatch on {{ $labels.instance }} takes more than 1 GB of memory"

      - alert: CutwatchShortOfDescriptors
        expr: cutwatch_process_open_fds / cutwatch_process_max_fds > 0.9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "cutwatch on {{ $labels.instance }} is running out of file descriptors"

      - alert: CutwatchCellUnheard
        expr: cutwatch_plant_cells{state=~"offline|silent|conflict"} > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} sees another cell as {{ $labels.state }}"

  - name: cutwatch-machines
    rules:
      - alert: CutwatchLoopStuck
        expr: cutwatch_machine_loop_age_seconds > 10
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "cutwatch is stuck on {{ $labels.machine }}, which is not being watched"

      # A machine that is switched off after its cycle is no fault.
      - alert: CutwatchSignalLost
        expr: |
          cutwatch_machine_sample_age_seconds > 60
          and ignoring (kind) increase(cutwatch_alarms_total{kind="signal_lost"}[10m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.machine }} fell silent in mid-cycle"

      - alert: CutwatchCannotStop
        expr: cutwatch_machine_stop_ready == 0 and cutwatch_machine_armed == 1 and cutwatch_machine_running == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.machine }} is cutting, and its stop does not answer"

      - alert: CutwatchStopFailed
        expr: |
          cutwatch_machine_running == 1
          and ignoring (kind) increase(cutwatch_alarms_total{kind="stop_failed"}[10m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "The stop of {{ $labels.machine }} has failed, and the machine still runs"

      - alert: CutwatchUnprotected
        expr: cutwatch_machine_protected == 0 and cutwatch_machine_armed == 1 and cutwatch_machine_running == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.machine }} is armed, but has run unprotected for 15 minutes"

      - alert: CutwatchMachineStopped
        expr: cutwatch_machine_stopped == 1 and cutwatch_machine_connected == 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.machine }} was stopped 30 minutes ago, and still stands"
