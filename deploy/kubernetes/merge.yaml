# Joins the reports of load.yaml, once that Job has ended. Its log is the summary.
apiVersion: batch/v1
kind: Job
metadata:
  name: pwsim-merge
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: merge
          image: localhost/pwsim
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          args:
            - merge
            - /reports/shard-*.json
            - --report=/reports/all.json
            - --report=/reports/all.html
          volumeMounts:
            - {name: reports, mountPath: /reports}
      volumes:
        - name: reports
          persistentVolumeClaim: {claimName: pwsim-reports}
