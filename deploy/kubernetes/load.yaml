# One load test in four shards. See docs/reference/shards.md.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: pwsim-reports
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: pwsim-load
spec:
  completionMode: Indexed
  # These two and --shard must be the same number.
  completions: 4
  parallelism: 4
  # A shard that fails is neither run again nor stops the others.
  backoffLimitPerIndex: 0
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9413"
    spec:
      restartPolicy: Never
      # Time to cancel the warnings and write the report.
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: load
          image: localhost/pwsim
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          args:
            - load
            - --shard=4
            - --run-id=$(JOB_UID)
            - --amf=sctp+udp://pwsim-amf:9899
            - --sbi=http://pwsim-amf:8000
            # An IPv6 address needs the brackets, and pwsim takes them around IPv4 too.
            - --callback=[$(POD_IP)]:9414
            - --nodes=1000
            - --cells=3
            - --ramp=10s
            - --rate=1
            - --duration=5m
            - --http=:9413
            - --report=/reports/shard-$(JOB_COMPLETION_INDEX).json
          env:
            - name: JOB_COMPLETION_INDEX
              valueFrom: {fieldRef: {fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']"}}
            - name: JOB_UID
              valueFrom: {fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']"}}
            - name: POD_IP
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
            - name: PWSIM_SBI_TOKEN
              valueFrom: {secretKeyRef: {name: pwsim, key: token, optional: true}}
          ports:
            - {name: metrics, containerPort: 9413}
            - {name: callback, containerPort: 9414}
          resources:
            # No CPU limit: throttling would be measured as latency.
            requests: {cpu: "1", memory: 512Mi}
          volumeMounts:
            - {name: reports, mountPath: /reports}
      volumes:
        - name: reports
          persistentVolumeClaim: {claimName: pwsim-reports}
