<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
<identifier>flood-3</identifier><sender>drill@example.org</sender><sent>2020-01-01T00:04:00+00:00</sent>
<status>Exercise</status><msgType>Cancel</msgType><scope>Public</scope><references>drill@example.org,flood-2,2020-01-01T00:02:00+00:00</references>
</alert>
