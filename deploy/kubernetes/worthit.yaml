apiVersion: apps/v1
kind: Deployment
metadata:
  name: worthit
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/name: worthit }
  template:
    metadata:
      labels: { app.kubernetes.io/name: worthit }
    spec:
      # Kubernetes would set WORTHIT_PORT to a URL, after the Service's name.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: worthit }
      containers:
        - name: worthit
          image: worthit
          ports:
            - { name: http, containerPort: 8000 }
          env:
            - name: WORTHIT_API_KEY
              valueFrom:
                secretKeyRef: { name: worthit, key: api-key }
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: worthit, key: redis-password }
            - name: WORTHIT_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@worthit-redis:6379
            - name: WORTHIT_CACHE_MB
              value: "512"
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          # Not /readyz: a restart cannot mend Redis.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            # Requests keep coming until every node has heard that this pod is leaving.
            preStop:
              exec: { command: [sleep, "5"] }
          resources:
            requests: { cpu: 500m, memory: 768Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: worthit
spec:
  selector: { app.kubernetes.io/name: worthit }
  ports:
    - { name: http, port: 8000, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worthit
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: worthit }
