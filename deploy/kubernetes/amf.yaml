# pwsim's test AMF, to try the Job without a core. See docs/reference/shards.md.
apiVersion: v1
kind: Pod
metadata:
  name: pwsim-amf
  labels: {app: pwsim-amf}
spec:
  securityContext: {runAsNonRoot: true}
  containers:
    - name: amf
      image: pwsim
      imagePullPolicy: IfNotPresent
      args:
        - amf
        - --quiet
        - --no-traces
        - --n2=sctp+udp://$(POD_IP):9899
        - --sbi=$(POD_IP):8000
        - --allow-host=pwsim-amf
      env:
        - name: POD_IP
          valueFrom: {fieldRef: {fieldPath: status.podIP}}
        - name: PWSIM_SBI_TOKEN
          valueFrom: {secretKeyRef: {name: pwsim, key: token}}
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
