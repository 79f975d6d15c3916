# pwsim's test AMF, to try the Job without a core. See docs/reference/shards.md.
apiVersion: v1
kind: Pod
metadata:
  name: pwsim-amf
  labels: {app: pwsim-amf}
  annotations:
    prometheus.io/scrape: "true"
    prometheus.io/port: "8000"
spec:
  automountServiceAccountToken: false
  securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
  containers:
    - name: amf
      image: localhost/pwsim
      imagePullPolicy: IfNotPresent
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      args:
        - amf
        - --quiet
        - --no-traces
        # An IPv6 address needs the brackets, and pwsim takes them around IPv4 too.
        - --n2=sctp+udp://[$(POD_IP)]:9899
        - --sbi=[$(POD_IP)]:8000
        - --allow-host=pwsim-amf
      env:
        - name: POD_IP
          valueFrom: {fieldRef: {fieldPath: status.podIP}}
        - name: PWSIM_SBI_TOKEN
          valueFrom: {secretKeyRef: {name: pwsim, key: token}}
      ports:
        - {name: n2, containerPort: 9899, protocol: UDP}
        - {name: sbi, containerPort: 8000}
      resources:
        # Without a request, the shards would starve the AMF that they measure.
        requests: {cpu: "1", memory: 256Mi}
      readinessProbe:
        tcpSocket: {port: 8000}
---
apiVersion: v1
kind: Service
metadata:
  name: pwsim-amf
spec:
  # Headless, so that no NAT stands between the nodes and the AMF.
  clusterIP: None
  selector: {app: pwsim-amf}
  ports:
    - {name: n2, protocol: UDP, port: 9899}
    - {name: sbi, port: 8000}
