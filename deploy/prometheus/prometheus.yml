global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: worthit
    # /metrics takes an operator key. Leave this out for a service that has none.
    authorization:
      type: Bearer
      credentials_file: /run/secrets/worthit_api_key
    # List every replica, not a load balancer: each has counters of its own.
    static_configs:
      - targets: ["worthit:8000"]
