# One Redis on a volume. For failover, point WORTHIT_REDIS_URL at Sentinel or a Cluster instead.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: worthit-redis
spec:
  serviceName: worthit-redis
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: worthit-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: worthit-redis }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4-alpine
          # maxmemory is half of the limit: rewriting the log forks, and can double the memory.
          args:
            - --requirepass
            - $(REDISCLI_AUTH)
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            - --maxmemory
            - 1gb
            - --maxmemory-policy
            - noeviction
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: worthit, key: redis-password }
          ports:
            - { name: redis, containerPort: 6379 }
          livenessProbe:
            tcpSocket: { port: redis }
          # While it loads its log, Redis answers with an error and redis-cli still exits with 0.
          readinessProbe:
            exec: { command: [sh, -c, "redis-cli ping | grep -q PONG"] }
            periodSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 2Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 8Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: worthit-redis
spec:
  selector: { app.kubernetes.io/name: worthit-redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: worthit-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: worthit-redis }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: worthit }
      ports:
        - { port: redis }
