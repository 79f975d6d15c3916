# docs/watch-counts-in-prometheus.md has the command that uses this file.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  # pwsim ran, and any other command with --http. List one target for each shard.
  - job_name: pwsim
    static_configs:
      - targets: ["127.0.0.1:9413"]

  # pwsim amf, at its --sbi address.
  - job_name: pwsim-amf
    static_configs:
      - targets: ["127.0.0.1:9414"]
