apiVersion: 1
providers:
  - name: worthit
    type: file
    options:
      path: /etc/grafana/dashboards
