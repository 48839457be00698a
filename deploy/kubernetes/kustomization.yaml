apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - worthit.yaml
  # With the Prometheus Operator:
  # - pod-monitor.yaml
images:
  # Add newName, to name the place that you pushed the image to.
  - name: worthit
    newTag: 0.2.0
