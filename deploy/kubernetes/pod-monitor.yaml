# Scrapes each pod, ready or not, under the job name that the alert rules expect.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: worthit
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/name: worthit }
  podMetricsEndpoints:
    - port: http
      authorization:
        credentials: { name: worthit, key: api-key }
