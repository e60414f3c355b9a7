# Two replicas behind a Service.
# This file has not been applied to a cluster. A test checks only the gateway's settings in it.
#
# Build the image, push it to your registry, and name it below.
# Fill in gateway.env as docs/getting-started.md says, with sign-in: the image does not start without it.
# Then, from the repository's root:
#   kubectl create secret generic zuora-graphql --from-env-file=gateway.env
#   kubectl create configmap zuora-graphql-tenant --from-file=tenant.json    # if you have a tenant file
#   kubectl apply -f examples/kubernetes/gateway.yaml
#
# In your Ingress, add TLS and route only /graphql and /pdf/ to the Service, and /changes if Zuora calls it.
# With GATEWAY_CHANGES_KEYS, two replicas need GATEWAY_REDIS_URL too: see docs/cache.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: zuora-graphql
data:
  # Each of the two replicas gets half of the default. With GATEWAY_REDIS_URL in the
  # secret they share one cap, so remove this line then.
  ZUORA_MAX_CONCURRENCY: "20"
  # Time for the Service to stop sending requests to a replica that is ending.
  GATEWAY_DRAIN_DELAY: "5s"
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: zuora-graphql
spec:
  replicas: 2
  selector:
    matchLabels: { app: zuora-graphql }
  template:
    metadata:
      labels: { app: zuora-graphql }
    spec:
      # Longer than GATEWAY_DRAIN_DELAY plus GATEWAY_REQUEST_TIMEOUT.
      terminationGracePeriodSeconds: 40
      # The Service's variables would start with ZUORA_, and be logged as misspelt settings.
      enableServiceLinks: false
      automountServiceAccountToken: false
      containers:
        - name: gateway
          image: registry.example.com/zuora-graphql:1.0.0
          # A relative path in gateway.env, such as tenant.json, is found here.
          workingDir: /config
          volumeMounts:
            - { name: tenant, mountPath: /config, readOnly: true }
          envFrom:
            - configMapRef: { name: zuora-graphql }
            - secretRef: { name: zuora-graphql }
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
          livenessProbe:
            httpGet: { path: /healthz, port: http }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            # The defaults stay under 512Mi plus the caches. Raise this with GATEWAY_MAX_IN_FLIGHT_BYTES.
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
      volumes:
        - name: tenant
          configMap: { name: zuora-graphql-tenant, optional: true }
---
apiVersion: v1
kind: Service
metadata:
  name: zuora-graphql
spec:
  selector: { app: zuora-graphql }
  ports:
    - { name: http, port: 80, targetPort: http }
