# An example for Prometheus: copy the job and the rule file into your own configuration.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The rule CutwatchDown goes by this name. List every daemon: each serves its own machines only.
  - job_name: cutwatch
    static_configs:
      - targets: ["127.0.0.1:8080"]

    # A daemon that has users, or listens beyond its own computer, wants a token. Make one there with
    #   sudo cutwatch token add prometheus
    # A token is good for one daemon, so give each further one a job of its own, with `labels: { job: cutwatch }`
    # beside its target.
    # authorization:
    #   credentials_file: /etc/prometheus/cutwatch-east.token
    # scheme: https
